"""The head-to-head page."""
