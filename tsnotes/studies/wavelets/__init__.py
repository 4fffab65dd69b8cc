"""The wavelet chapter's experiments, claims and figures."""
