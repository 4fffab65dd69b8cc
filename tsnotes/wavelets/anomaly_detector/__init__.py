"""Our detector for any stream. `predictor`, `measures` and `limits` score; `policy` decides."""
