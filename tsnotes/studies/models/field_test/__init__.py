"""The field test of `tsnotes.forecast`, on the M3 and Tourism competitions."""
