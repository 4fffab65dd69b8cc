"""The paper's method: the range of a window's wavelet details, and an alarm when it is high."""
