"""The page on statistical models."""
