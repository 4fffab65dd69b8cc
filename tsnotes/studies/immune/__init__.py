"""The immune chapter's experiments, claims and figures."""
