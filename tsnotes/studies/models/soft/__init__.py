"""The page on soft models."""
