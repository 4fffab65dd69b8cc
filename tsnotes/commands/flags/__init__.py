"""Every command's arguments. So that ``--help`` is quick, nothing here imports NumPy or pandas."""
