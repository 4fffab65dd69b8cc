"""The saved form of a method: a zip of JSON and named arrays."""
