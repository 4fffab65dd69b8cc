"""The regularities chapter's experiments, claims and figures."""
