"""Series that carry their own labels: their names, and Prometheus's JSON."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from tsnotes.core.display import listing
from tsnotes.reading import names
from tsnotes.reading.problems import ReadError, ServerError, warn

_QUANTITIES = ("__name__", "_field")
_HISTOGRAMS = frozenset(["histogram", "histograms"])
_NAMED: ContextVar[dict[str, str] | None] = ContextVar("named", default=None)


@contextmanager
def keeping(named: dict[str, str]) -> Iterator[None]:
    """In this block, a set of labels keeps the name that it is `named` by. New ones are added."""
    token = _NAMED.set(named)
    try:
        yield
    finally:
        _NAMED.reset(token)


def titles(labels: list[dict[str, str]]) -> list[str]:
    """Each series' name: the labels that differ among them; for a lone one, what it measures."""
    named = {} if (kept := _NAMED.get()) is None else kept
    marks = [json.dumps(series, sort_keys=True) for series in labels]
    keys = _telling_keys([*labels, *(json.loads(mark) for mark in named.keys() - set(marks))])
    new = {
        mark: " ".join(str(series[key]) for key in keys if series.get(key))
        for mark, series in zip(marks, labels, strict=True)
        if mark not in named
    }
    named |= zip(new, names.unique([*named.values(), *new.values()])[len(named) :], strict=True)
    return names.unique([named[mark] for mark in marks])


def _telling_keys(labels: list[dict[str, str]]) -> list[str]:
    keys = list(dict.fromkeys(key for series in labels for key in series))
    differing = [key for key in keys if len({series.get(key) for series in labels}) > 1]
    return differing or [key for key in keys if key in _QUANTITIES] or keys


def from_prometheus(value: Any, name: str = "The JSON") -> list[dict[str, Any]] | None:
    """A record for each time, if this is the answer to a query, bare or in its envelope."""
    envelope = value if isinstance(value, dict) else {}
    if envelope.get("status") == "error" and "error" in envelope:
        raise ServerError.saying(name, str(envelope["error"]))
    for key in ("data", "result"):
        value = value.get(key, value) if isinstance(value, dict) else value
    if not isinstance(value, list) or not value or not all(map(_is_series, value)):
        return None
    if isinstance(remarks := envelope.get("warnings"), list) and remarks:
        warn(f"{name} has a warning from the server: {'; '.join(map(str, remarks))}.", "server")
    by_title = dict(zip(titles([series["metric"] for series in value]), value, strict=True))
    rows: dict[Any, dict[str, Any]] = {}
    for title, series in by_title.items():
        for time, reading in _samples(series):
            rows.setdefault(time, {"timestamp": time})[title] = reading
    if histograms := [title for title, series in by_title.items() if _HISTOGRAMS & series.keys()]:
        advice = "Query histogram_quantile or histogram_count of them."
        if not rows:
            raise ReadError(f"{name} holds only native histograms. {advice}")
        warn(f"{name}: left out the native histograms of {listing(histograms)}. {advice}", "native")
    return list(rows.values())


def _samples(series: dict[str, Any]) -> Any:
    """The pairs of a time and a number: many for a range query, and one for an instant."""
    return [series["value"]] if "value" in series else series.get("values", [])


def _is_series(series: Any) -> bool:
    if not isinstance(series, dict) or not isinstance(series.get("metric"), dict):
        return False
    if not isinstance(pairs := _samples(series), list):
        return False
    return all(isinstance(pair, list) and len(pair) == 2 for pair in pairs)
