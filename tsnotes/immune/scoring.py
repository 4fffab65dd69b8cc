"""The fair test of the immune detector, on any panel."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.display import Formats, listing, p_phrase, p_value
from tsnotes.core.parallel import parallel_map
from tsnotes.core.tables import Bools, Data, Floats, as_table
from tsnotes.evaluation import Scorecard, diebold_mariano
from tsnotes.immune import breaks, hits
from tsnotes.immune.detector import ImmuneDetector
from tsnotes.immune.l1_sentinel.sentinel import l1_strength
from tsnotes.immune.l1_sentinel.signals import signal
from tsnotes.immune.piecewise import PiecewiseTrend, lingering

FORMATS: Formats = {
    **dict.fromkeys(["hits", "chance"], ".0%"),
    **dict.fromkeys(["p", "p of gap", "p of error"], p_value),
    **dict.fromkeys(["error", "if blocked", "vs no change"], ".2f"),
    "sooner": ".1f",
}
_FEWEST_ROWS = 200
_FEWEST_ALARMS = 3
_SIGNIFICANCE = 0.05
_BASELINES = ("L1 alone", "big move")
_ROWS = ("immune", "thesis", *_BASELINES, "thesis, shifted")
#: For each row of the table that is a detector: how to make one for a base.
_Makers = dict[str, Callable[[Any], ImmuneDetector]]


class _Trial(NamedTuple):
    """One way of raising alarms, on the scored rows of one base."""

    onsets: Bools  # this and `zones` leave out the rows where the base was not observed
    zones: Bools
    sooner: Floats  # for each break
    squares: Floats  # forecast errors, as multiples of the mean for "no change"
    unalarmed: Floats  # the same without alarms
    guarded: Floats  # the same with "no change" while forecasts are blocked


def scorecard(
    data: Data,
    target: Any = 0,
    *,
    start: Any = None,
    horizon: int = 22,
    variants: Mapping[str, Mapping[str, Any]] | None = None,
    n_jobs: int = 1,
    progress: bool = False,
    **settings: Any,
) -> Scorecard:
    """Test whether the alarms herald trend breaks, and whether they improve forecasts.

    Parameters
    ----------
    data : DataFrame or array
        The panel.
    target : label, or list of labels
        The base, or several whose results are pooled.
    start : label, optional
        Rows before this one are learned from but not scored.
    horizon : int
        How far ahead the trend is extrapolated.
    variants : dict of dicts, optional
        More rows for the table: a name, and the settings that differ.
    n_jobs : int
        Number of workers, over the bases; -1 means one a core.
    progress : bool
        Show a progress bar.
    **settings
        Passed to `ImmuneDetector`.

    Returns
    -------
    Scorecard
        Rows: "immune"; "thesis", its own configuration; the variants; two baselines with as many
        alarms as the first, "L1 alone" and "big move" (the base's largest scaled steps); and
        "thesis, shifted", its alarms at the wrong times. Columns:

        - ``alarms``: clusters of alarms, each counted at its first row; ``hits``: equation 8.
        - ``chance`` and ``p``: the hit rate when the alarms are shifted round in time. No alarms
          give p = 1. Stretches of over 22 rows in which the base is missing or stale are left out.
        - ``p of gap``: whether the first row has more hits than this baseline. A large move in the
          base itself helps to trigger the break test, so this asks what the others add.
        - ``sooner``: samples by which `PiecewiseTrend`, given the alarms, sees a break earlier.
          A break seen later counts as 0, so compare it with the shifted row, not with zero.
        - ``error``: its RMSE with the alarms over that without, with a Diebold-Mariano
          ``p of error``; and ``vs no change``, its RMSE over that of repeating the last value.
        - ``if blocked``: ``error`` again, with "no change" in place of the forecasts that L3
          blocks. Without L3, those are the 22 after an alarm.

        ``outputs`` is the detector's output, for the first base.
    """
    panel = as_table(data).frame()
    several = isinstance(target, list | np.ndarray | pd.Index | pd.Series)
    targets = list(target) if several else [target]
    first = _first_scored(panel, start)
    horizon = checks.integer("horizon", horizon)
    checks.enough("data", len(panel) - first, _FEWEST_ROWS + horizon, "to score the alarms")
    if not targets:
        raise ValueError("target is an empty list. Name at least one base.")
    try_base = partial(_trials, panel, _makers(settings, variants or {}), first, horizon)
    results = parallel_map(try_base, targets, n_jobs, "bases" if progress else None)
    trials_by_base, outputs_by_base = zip(*results, strict=True)
    table = _table(trials_by_base, horizon)
    return Scorecard(table, _verdict(table, targets), outputs_by_base[0], FORMATS)


def _first_scored(panel: pd.DataFrame, start: Any) -> int:
    if start is None:
        return 0
    try:
        return int(panel.index.slice_indexer(start).start or 0)
    except (KeyError, TypeError, ValueError):
        raise ValueError(f"start must be a row label of data, not {start!r}.") from None


def _makers(settings: Mapping[str, Any], variants: Mapping[str, Mapping[str, Any]]) -> _Makers:
    makers: _Makers = {
        "immune": partial(ImmuneDetector, **settings),
        "thesis": partial(ImmuneDetector.thesis, **settings),
    }
    for name, changes in variants.items():
        if name in _ROWS:
            raise ValueError(f"variants has {name!r}, which is already a row. Rename it.")
        makers[name] = partial(ImmuneDetector, **{**settings, **changes})
    return makers


def _trials(
    panel: pd.DataFrame, makers: _Makers, first: int, horizon: int, target: Any
) -> tuple[dict[str, _Trial], pd.DataFrame]:
    """Try every row of the table on one base. Also return the immune detector's outputs."""
    detectors = {name: make(target) for name, make in makers.items()}
    outputs = {name: detector.run(panel).iloc[first:] for name, detector in detectors.items()}
    base = _checked_base(panel, target, first, horizon)
    values = base.to_numpy()
    observed = hits.observed(values)[first:]
    alarms = {name: output["alarm"].to_numpy() & observed for name, output in outputs.items()}
    alarms |= _baseline_alarms(base, first, count=int(hits.onsets(alarms["immune"]).sum()))
    alarms["thesis, shifted"] = _half_turned(alarms["thesis"], observed)

    false_alarms = detectors["immune"].false_alarms
    zones = hits.zones(values, false_alarms)[first:]
    forecaster = PiecewiseTrend(false_alarms)
    plain = forecaster.ahead(values, horizon)
    squares = partial(_squares, values, first, horizon)
    trials = {}
    for name, raised in alarms.items():
        if name in detectors and detectors[name].supervisor:
            weights = raised * outputs[name]["trust"].to_numpy()
            blocked = outputs[name]["blocked"].to_numpy()
        else:
            weights = raised.astype(float)
            blocked = lingering(weights, breaks.LEAD) > 0
        alarmed = forecaster.ahead(values, horizon, np.append(np.zeros(first), weights))
        forecast = alarmed["forecast"].to_numpy()[first:]
        trials[name] = _Trial(
            onsets=hits.onsets(raised)[observed],
            zones=zones[observed],
            sooner=_sooner(plain["delay"].to_numpy(), alarmed["delay"].to_numpy(), first),
            squares=squares(forecast),
            unalarmed=squares(plain["forecast"].to_numpy()[first:]),
            guarded=squares(np.where(blocked, values[first:], forecast)),
        )
    return trials, outputs["immune"]


def _checked_base(panel: pd.DataFrame, target: Any, first: int, horizon: int) -> pd.Series:
    base = panel[target] if target in panel else panel.iloc[:, target]
    scored = base.iloc[first:]
    checks.enough(f"Column {target} of data", scored.count(), _FEWEST_ROWS, "to score it")
    if scored.diff(horizon).isna().all():
        raise ValueError(
            f"Column {target} of data has no two values {horizon} rows apart. Change horizon, or "
            "drop the rows where it is missing."
        )
    return base


def _baseline_alarms(base: pd.Series, first: int, count: int) -> dict[str, Bools]:
    """About `count` clusters of alarms for each baseline, from the base alone."""
    strengths = l1_strength(base), signal(base, scaled=True).abs().fillna(0)
    return {
        name: hits.as_often(strength.to_numpy()[first:, 0], count)
        for name, strength in zip(_BASELINES, strengths, strict=True)
    }


def _half_turned(alarms: Bools, observed: Bools) -> Bools:
    """The same alarms at the wrong times: half way round the observed rows."""
    turned = np.zeros(len(alarms), bool)
    turned[observed] = np.roll(alarms[observed], observed.sum() // 2)
    return turned


def _squares(values: Floats, first: int, horizon: int, forecast: Floats) -> Floats:
    """Squared errors, relative to the price if all are positive; "no change" would average 1."""
    now, later = values[first:-horizon], values[first + horizon :]
    unit = now if np.nanmin(values) > 0 else 1.0
    errors = np.where(np.isnan(now), np.nan, later - forecast[:-horizon]) / unit
    no_change = np.nanmean(((later - now) / unit) ** 2)
    return np.asarray(errors**2 / (no_change or 1))


def _sooner(plain: Any, alarmed: Any, first: int) -> Floats:
    """For each plain break: how much earlier the alarmed test first found one after it.

    Both tests are timed to their first detection after the break, even if that was of an earlier
    break. So two tests that agree gain nothing.
    """
    detected = first + np.flatnonzero(plain[first:])
    happened = detected - plain[detected]

    def next_detection(delays: Any) -> Any:
        detections = np.append(np.flatnonzero(delays), len(delays))
        return detections[detections.searchsorted(happened, "right")]

    return np.maximum(next_detection(plain) - next_detection(alarmed), 0.0)


def _table(trials_by_base: Sequence[dict[str, _Trial]], horizon: int) -> pd.DataFrame:
    """One row for each way of raising alarms, with the bases pooled."""
    counts, rows = {}, {}
    for name in trials_by_base[0]:
        trials = [by_name[name] for by_name in trials_by_base]
        counts[name] = hits.shifted_hits([t.onsets for t in trials], [t.zones for t in trials])
        rows[name] = _row(trials, counts[name], horizon)
    table = pd.DataFrame.from_dict(rows, "index").rename_axis("method")
    p_of_gap = {name: hits.p_value(counts["immune"] - counts[name]) for name in _BASELINES}
    table.insert(table.columns.get_loc("p") + 1, "p of gap", pd.Series(p_of_gap))
    return table


def _row(trials: list[_Trial], counts: Floats, horizon: int) -> dict[str, Any]:
    """`counts` holds the hits at each shift of the alarms, the real number first."""
    count = sum(int(trial.onsets.sum()) for trial in trials)
    guarded = pd.DataFrame([trial.guarded for trial in trials]).mean()
    ours = pd.DataFrame([trial.squares for trial in trials]).mean()
    plain = pd.DataFrame([trial.unalarmed for trial in trials]).mean()
    sooner = pd.Series(np.concatenate([trial.sooner for trial in trials]))
    lags = min(2 * max(horizon, breaks.LEAD), len(ours) // 4)
    covered = np.mean([trial.zones.sum() / max(len(trial.zones), 1) for trial in trials])
    return {
        "alarms": count,
        "hits": counts[0] / count if count else np.nan,
        "chance": counts.mean() / count if count else covered,
        "p": hits.p_value(counts),
        "sooner": sooner.mean(),
        "error": np.sqrt(ours.mean() / plain.mean()) if plain.any() else np.nan,
        "p of error": diebold_mariano(ours**0.5, plain**0.5, lags=lags).pvalue,
        "if blocked": np.sqrt(guarded.mean() / plain.mean()) if plain.any() else np.nan,
        "vs no change": np.sqrt(ours.mean()),
    }


def _verdict(table: pd.DataFrame, targets: list[Any]) -> str:
    row = table.loc["immune"]
    alarms = int(row["alarms"])
    if not alarms:
        return f"No alarm was raised for {listing(targets)}: no event was shared by enough series."
    if alarms < _FEWEST_ALARMS:
        return (
            f"Too few alarms to judge: {alarms}, with {round(row['hits'] * alarms)} near a break. "
            "Pass more rows or more bases, or lower the quorum."
        )
    beats_chance = row["p"] < _SIGNIFICANCE
    often = "more often than chance" if beats_chance else "no more often than chance could explain"
    beats_baselines = (table["p of gap"].dropna() < _SIGNIFICANCE).all()
    better = "better" if beats_baselines else "no better"
    effect = "make no detectable difference to"
    if row["p of error"] < _SIGNIFICANCE:
        effect = "improve" if row["error"] < 1 else "worsen"
    return (
        f"{row['hits']:.0%} of {alarms:,} alarms fall near a break, {often} "
        f"({row['chance']:.0%}, {p_phrase(row['p'])}). They do {better} than alarms from the base "
        f"alone. The alarms {effect} the trend forecast, whose "
        f'error is {row["vs no change"]:.2f} times that of "no change".'
    )
