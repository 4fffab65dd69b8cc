"""Level 2: compare the base's window with each neighbour's, and vote on a shared event."""
