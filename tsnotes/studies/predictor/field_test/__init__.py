"""The field test of `SeasonalPredictor`: a day ahead on three hourly series."""
