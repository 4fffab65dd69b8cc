"""`AnomalyDetector`, which grew out of the paper: one alarm for each unusual event in any stream.

A row passes `counters`, the `predictor`, the `channels`, their `ratios` to their past `peaks`, the
`rules` that fuse those, the `threshold`, and the `policy` that raises alarms.
"""
