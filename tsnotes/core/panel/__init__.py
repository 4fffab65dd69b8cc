"""What the columns of a typed table are."""
