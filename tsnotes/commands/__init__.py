"""The ``tsnotes`` command: flags in, text out.

`main` starts it, `flags` declares the arguments, and each command runs in a file of its name.
"""
