"""What the rows and columns of each scorecard mean, for a reader who has only the report."""

_P = "the chance of so large a difference by luck alone; below 0.05 counts as clear"
_RMSE = "the root mean squared error"

MEANINGS: dict[str, dict[str, str]] = {
    "immune": {
        "immune, thesis": "the detector with our settings, and with those of the thesis",
        "L1 alone, big move": "as many alarms, raised from the series itself",
        "thesis, shifted": "the thesis's alarms at the wrong times",
        "hits, chance": "the share of alarms near a trend break, and that at random times",
        "p": _P,
        "p of gap": "whether the detector has more hits than this baseline",
        "sooner": "the rows by which the alarms bring forward the detection of a break",
        "error, p of error": "the trend forecast's error with the alarms, over that without",
        "if blocked": 'the same, with "no change" as the forecast just after an alarm',
        "vs no change": "its error over that of repeating the last value",
    },
    "wavelets": {
        "wavelet, context": "the paper's score, and our detector",
        "volatility, range, time of day": "simple baselines",
        "har": "a regression on the variances of the window, day, week and month, and on the hour",
        "accuracy": "the share of windows rightly called large or small",
        "moves if alarm, calm if none": "how often an alarm is right, and how often silence is",
        "auc, ci_low, ci_high": "how often a large move outscores a small one, with a 95% interval",
        "gain": "the AUC minus that of volatility",
        "p": _P,
        "lead, lead_low, lead_high": "our detector's AUC minus this row's, with a 95% interval",
    },
    "regularities": {
        "tracker": "the paper's changing rule; the other rows are baselines",
        "accuracy": "the share of symbols forecast exactly",
        "efficiency": "like accuracy, with some credit for a near miss",
        "lead, ci_low, ci_high": "the tracker's accuracy minus this row's, with a 95% interval",
        "p": _P,
    },
    "predictor": {
        "filter, tracking": "the paper's predictor, and ours",
        "baseline": "the naive forecast that it has to beat",
        "rmse": _RMSE,
        "ratio, ci_low, ci_high": "that over the baseline's, with a 95% interval",
        "p": _P,
        "coverage": "the share of values inside the 90% intervals",
    },
    "models": {
        "no change, drift, mean": "the naive forecasts",
        "rmse": _RMSE,
        "ratio": "that over the best naive forecast's; below 1 is better",
        "p": _P,
        "coverage": "the share of values inside the 95% intervals",
        "seconds": "the time of one fit",
    },
}
