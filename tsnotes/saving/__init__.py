"""The stored formats: a zip of JSON and named arrays, pickles, and every migration of old files."""
