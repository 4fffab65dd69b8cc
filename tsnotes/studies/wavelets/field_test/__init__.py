"""The field test of `AnomalyDetector`: hourly series, and the Numenta Anomaly Benchmark."""
