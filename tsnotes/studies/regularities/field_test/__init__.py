"""The field test of `RegularityTracker`: fifty years of rain."""
