"""Our predictor for a day ahead. A row passes `screen`, `baselines`, `regression` and `bands`."""
