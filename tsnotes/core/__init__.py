"""The ground that every package stands on: base classes, checks, tables, calendars and numba."""
