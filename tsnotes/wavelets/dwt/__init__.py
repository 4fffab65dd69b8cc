"""The discrete wavelet transform of windows, side by side or sliding."""
