"""What only the book imports: each chapter's experiments, claims and figures, and its glue."""
