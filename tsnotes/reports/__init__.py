"""What the commands write: lines, CSV, a workbook, and one kind of page.

`page` defines a report, and `forecasts`, `anomalies`, `alarms`, `scorecards` and `idle` fill one
in. `targets` puts the files where ``--out`` points.
"""
