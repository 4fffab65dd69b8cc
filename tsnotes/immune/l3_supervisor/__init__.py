"""Level 3: remember past breaks, and replace the detectors that did not herald them."""
