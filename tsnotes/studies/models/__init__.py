"""The fifth chapter's experiments, claims and figures, a folder a page."""
