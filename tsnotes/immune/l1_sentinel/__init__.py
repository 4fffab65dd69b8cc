"""Level 1: turn each series into signals, and notice when one stops looking like noise."""
