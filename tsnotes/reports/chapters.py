"""Each chapter's scorecard on any table: which columns it takes, and its data by default."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import tsnotes
from tsnotes import datasets
from tsnotes.display import listing
from tsnotes.evaluation import Scorecard
from tsnotes.reading import suspect_rows
from tsnotes.reading.problems import rows, warn

_PRICES = ["open", "high", "low", "close"]
_MOST_PREDICTED = 12  # series; the tracking predictor's cost grows steeply with them


@dataclass(frozen=True)
class Report:
    """A scorecard, and the series that it is about."""

    chapter: str
    series: pd.Series
    card: Scorecard

    @property
    def title(self) -> str:
        """What was scored, in a line."""
        return f"{self.chapter}: {self.series.name}, {rows(int(self.series.count()))}"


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


def find_column(frame: pd.DataFrame, wanted: str) -> str:
    """The column of that name; or else the only one that has it as a word, in any case."""
    names = list(frame)
    patterns = (
        re.escape(wanted),
        rf"(?i){re.escape(wanted)}",
        rf"(?i)(.*\W)?{re.escape(wanted)}(\W.*)?",
        rf"(?i){re.escape(wanted)} close",
    )
    for pattern in patterns:
        if len(found := [name for name in names if re.fullmatch(pattern, name)]) == 1:
            return str(found[0])
    raise ValueError(f"No single column is called {wanted!r}. There are: {listing(names, 20)}.")


def screened(frame: pd.DataFrame, suspects: str | None) -> pd.DataFrame:
    """Refuse impossible prices, unless `suspects` says to "drop" their rows or to "keep" them."""
    found = suspect_rows(frame) if suspects != "keep" else ()
    if not len(found):
        return frame
    text = describe_suspects(found)
    if suspects is None:
        raise ValueError(f"{text} Pass --suspects drop to leave them out, or --suspects keep.")
    warn(f"{text} They are left out.")
    return frame.drop(pd.Series(found).index)


def describe_suspects(found: Any) -> str:
    """Name the first few rows of `suspect_rows`, and the last."""
    shown = pd.concat([found.iloc[:3], found.iloc[3:].iloc[-1:]])
    named = "; ".join(f"{label} ({reason})" for label, reason in shown.items())
    return f"{rows(len(found))} cannot be right{', among them' * (len(found) > 4)}: {named}."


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
        if "close" not in frame and frame.shape[1] > 1:
            raise ValueError(
                f"There are several series. Pick one with --column: {listing(list(frame), 20)}."
            )
        chosen = ["close" if "close" in frame else frame.columns[0]]
    used, score = _RECIPES[chapter](frame, chosen, options)
    data = screened(frame[used], suspects)
    main = (chosen or ["close" if "close" in used else used[0]])[0]
    return Report(chapter, data[main], score(data))


Recipe = tuple[list[str], Callable[[pd.DataFrame], Scorecard]]


def _prices(frame: pd.DataFrame) -> list[str]:
    """Of bars, the prices without the volume; of several files' bars, their closes; else all."""
    if {"high", "low", "close"} <= set(frame):
        return [name for name in _PRICES if name in frame]
    return [name for name in frame if name.endswith(" close")] or list(frame)


def _immune(frame: pd.DataFrame, chosen: list[str], options: dict[str, Any]) -> Recipe:
    used = list(dict.fromkeys([*_prices(frame), *chosen]))
    if set(used) <= set(_PRICES) or len(used) < 2:
        raise ValueError("immune needs a panel of several series. Pass more files, or a wider one.")
    return used, lambda data: tsnotes.immune.scorecard(data, chosen, **options)


def _wavelets(frame: pd.DataFrame, chosen: list[str], options: dict[str, Any]) -> Recipe:
    used = _prices(frame) if chosen == ["close"] and "high" in frame and "low" in frame else chosen
    return used, lambda data: tsnotes.wavelets.scorecard(data, **options)


def _regularities(frame: pd.DataFrame, chosen: list[str], options: dict[str, Any]) -> Recipe:
    method = options.pop("symbols", None)

    def score(data: pd.DataFrame) -> Scorecard:
        whole = (data.nunique() <= 10).all() and (data % 1).fillna(0).eq(0).all(axis=None)
        if method is None and whole:
            return tsnotes.regularities.scorecard(data, chosen[0], **options)
        # In logarithms, what counts as a flat day does not drift with the price.
        values = np.log(data) if data.min().min() > 0 else data
        symbols = tsnotes.regularities.discretise(values, method or "direction")
        return tsnotes.regularities.scorecard(symbols, chosen[0], **options)

    return list(dict.fromkeys([*chosen, *_prices(frame)])), score


def _predictor(frame: pd.DataFrame, chosen: list[str], options: dict[str, Any]) -> Recipe:
    used = chosen or _prices(frame)
    if len(used) > _MOST_PREDICTED and not chosen:
        raise ValueError(
            f"There are {len(used)} series. Pick some with --column: {listing(used, 20)}."
        )
    return used, lambda data: tsnotes.predictor.scorecard(data, **options)


def _models(frame: pd.DataFrame, chosen: list[str], options: dict[str, Any]) -> Recipe:
    inputs = [find_column(frame, name) for name in options.pop("input", None) or []]
    last = options.pop("last", 5000)
    if chosen[0] in inputs:
        raise ValueError("--input must name another column than the series itself.")

    def score(data: pd.DataFrame) -> Scorecard:
        known = data.dropna()
        if len(known) < len(data):
            warn(f"Left out {rows(len(data) - len(known))} with missing values.")
        if len(known) > last:
            warn(f"Using the last {rows(last)} of {len(known):,}. Pass --last for more.")
        known = known.iloc[-last:]
        return tsnotes.comparison.scorecard(
            known[chosen[0]], known[inputs] if inputs else None, **options
        )

    return [*chosen, *dict.fromkeys(inputs)], score


_RECIPES = {
    "immune": _immune,
    "wavelets": _wavelets,
    "regularities": _regularities,
    "predictor": _predictor,
    "models": _models,
}
