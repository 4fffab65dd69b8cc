"""Our predictor for a day ahead. A row passes `screen`, `guides`, `regression` and `bands`."""
