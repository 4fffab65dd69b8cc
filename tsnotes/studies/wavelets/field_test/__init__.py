"""The field test of `AnomalyDetector`: hourly series, and three labelled benchmarks."""
