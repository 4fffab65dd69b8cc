"""What the command line does: a chapter's scorecard on a table, its report, and the book itself."""
