"""Our improvement: wavelet energies at several scales, against the rhythm of the day and week."""
