"""What the detectors share: rows and timestamps in, alarms and events out."""
