"""What ``--out`` writes: a CSV, and a page with figures."""
