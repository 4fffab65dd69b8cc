"""The ``tsnotes`` command. `main` starts it, and each command has a file of its name."""
