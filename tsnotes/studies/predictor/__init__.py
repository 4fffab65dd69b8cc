"""The filter-predictor chapter's experiments, claims and figures."""
