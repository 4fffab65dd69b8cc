"""Each chapter's scorecard on any table: which columns it takes, and its data by default."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import tsnotes
from tsnotes import datasets
from tsnotes.commands.columns import find_column, screened, series_of
from tsnotes.core import checks
from tsnotes.core.display import listing
from tsnotes.evaluation import Scorecard
from tsnotes.reading.names import PRICES
from tsnotes.reading.problems import rows, warn

_MOST_PREDICTED = 40  # series; the tracking predictor's cost grows steeply with them
_WINDOWS = 24  # the fewest that the wavelet scorecard takes
_TO_DISCRETISE = 110  # rows: the warmup of the symbols, and then two parts to score
_SYMBOLS = (None, "direction", "quantiles")
_LAST = 5000  # rows that the models see


@dataclass(frozen=True)
class Report:
    """A scorecard, and the series that it scored."""

    chapter: str
    scored: pd.DataFrame
    card: Scorecard

    @property
    def series(self) -> pd.Series:
        """The series to draw: the close, or else the first."""
        closed = self.chapter == "predictor" and "close" in self.scored
        return self.scored["close"] if closed else self.scored.iloc[:, 0]

    @property
    def title(self) -> str:
        """What was scored, in a line."""
        known = int(self.scored.notna().any(axis=1).sum())
        return f"{self.chapter}: {listing(list(self.scored), 4)}, {rows(known)}"

    @property
    def outputs(self) -> pd.DataFrame:
        """The forecasts or alarms, with the actual values beside forecasts that lack them."""
        if self.chapter != "predictor":
            return self.card.outputs
        return pd.concat([pd.concat({"actual": self.scored}, axis=1), self.card.outputs], axis=1)


def example(chapter: str) -> tuple[pd.DataFrame, list[str]]:
    """The book's data for a chapter, and the columns to score."""
    if chapter == "immune":
        return datasets.futures().loc["1999":"2008"].dropna(axis=1), ["DM1 Index"]
    if chapter == "regularities":
        return datasets.gas_furnace(), ["co2"]
    if chapter == "models":
        return datasets.nbp_2015(), ["USD"]
    return datasets.fx_minutes() if chapter == "wavelets" else datasets.apple().loc[
        "1998":"2008"
    ], []


def run_chapter(
    chapter: str,
    frame: pd.DataFrame,
    columns: list[str],
    suspects: str | None = None,
    **options: Any,
) -> Report:
    """Run a chapter's scorecard on the named columns, or on the obvious one."""
    chosen = list(dict.fromkeys(find_column(frame, name) for name in columns))
    if len(chosen) > 1 and chapter not in ("immune", "predictor"):
        raise ValueError(f"{chapter} scores one series. Give --column once.")
    if not chosen and chapter != "predictor":
        if "close" not in frame and len(several := series_of(frame)) > 1:
            raise ValueError(
                f"There are several series. Pick one with --column: {listing(several, 20)}."
            )
        chosen = ["close"] if "close" in frame else series_of(frame)
    used, score = _RECIPES[chapter](frame, chosen, options)
    data = screened(frame, used, suspects)
    if chapter == "models":
        data = _last_known(data, options.pop("last", _LAST), seasonal="period" in options)
    for name in chosen:
        if data[name].min() == data[name].max():
            raise ValueError(f"{name} never changes, so there is nothing to score.")
    return Report(chapter, data[chosen or used], score(data))


def _last_known(data: pd.DataFrame, last: int, *, seasonal: bool) -> pd.DataFrame:
    known, last = data.dropna(), checks.integer("--last", last)
    if len(known) > last:
        warn(f"Using the last {rows(last)} of {len(known):,}. Pass --last for more.")
    if len(known) and (gaps := len(data.loc[known.index[-last:][0] :]) - len(known.iloc[-last:])):
        shifted = " The season shifts at each gap, so fill them if you can." * seasonal
        warn(f"Left out {rows(gaps)} with missing values.{shifted}")
    return known.iloc[-last:]


Recipe = tuple[list[str], Callable[[pd.DataFrame], Scorecard]]


def _immune(frame: pd.DataFrame, chosen: list[str], options: dict[str, Any]) -> Recipe:
    used = list(dict.fromkeys([*series_of(frame), *chosen]))
    if set(used) <= set(PRICES) or len(used) < 2:
        raise ValueError("immune needs a panel of several series. Pass more files, or a wider one.")
    return used, lambda data: tsnotes.immune.scorecard(data, chosen, **options)


def _wavelets(frame: pd.DataFrame, chosen: list[str], options: dict[str, Any]) -> Recipe:
    ticker = chosen[0].removesuffix("close")
    bar = {f"{ticker}{price}": price for price in PRICES[1:]}
    used = list(bar) if chosen[0] in bar and bar.keys() <= {*frame} else chosen

    def score(data: pd.DataFrame) -> Scorecard:
        known = int(data[chosen[0]].count())
        if "window" not in options and 4 * _WINDOWS <= known < 32 * _WINDOWS:
            options["window"] = 2 ** int(np.log2(known / _WINDOWS))
            warn(
                f"{rows(known)} are too few for windows of 32. Using --window {options['window']}."
            )
        return tsnotes.wavelets.scorecard(data.rename(columns=bar), **options)

    return used, score


def _regularities(frame: pd.DataFrame, chosen: list[str], options: dict[str, Any]) -> Recipe:
    method = checks.choice("--symbols", options.pop("symbols", None), _SYMBOLS)

    def score(data: pd.DataFrame) -> Scorecard:
        whole = (data.nunique() <= 10).all() and (data % 1).fillna(0).eq(0).all(axis=None)
        if method is None and whole:
            return tsnotes.regularities.scorecard(data, chosen[0], **options)
        checks.enough(chosen[0], data[chosen[0]].count(), _TO_DISCRETISE, "to learn its symbols")
        # In logarithms, what counts as a flat day does not drift with the price.
        values = data.apply(lambda column: np.log(column) if column.min() > 0 else column)
        symbols = tsnotes.regularities.discretise(values, method or "direction")
        return tsnotes.regularities.scorecard(symbols, chosen[0], **options)

    return list(dict.fromkeys([*chosen, *series_of(frame)])), score


def _predictor(frame: pd.DataFrame, chosen: list[str], options: dict[str, Any]) -> Recipe:
    used = chosen or series_of(frame)
    if len(used) > _MOST_PREDICTED and not chosen:
        raise ValueError(
            f"There are {len(used)} series. Pick some with --column: {listing(used, 20)}."
        )
    return used, lambda data: tsnotes.predictor.scorecard(data, **options)


def _models(frame: pd.DataFrame, chosen: list[str], options: dict[str, Any]) -> Recipe:
    inputs = [find_column(frame, name) for name in options.pop("input", None) or []]
    if chosen[0] in inputs:
        raise ValueError("--input must name another column than the series itself.")

    def score(data: pd.DataFrame) -> Scorecard:
        exog = data[list(dict.fromkeys(inputs))] if inputs else None
        return tsnotes.comparison.scorecard(data[chosen[0]], exog, **options)

    return [*chosen, *dict.fromkeys(inputs)], score


_RECIPES = {
    "immune": _immune,
    "wavelets": _wavelets,
    "regularities": _regularities,
    "predictor": _predictor,
    "models": _models,
}
