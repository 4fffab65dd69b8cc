"""A log, read again and again as it grows: it may stop anywhere, or have no rows yet."""

from collections.abc import Collection, Sequence
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from tsnotes.core.panel.keys import is_label
from tsnotes.reading import assembly, joins, names, sources
from tsnotes.reading.body import Body
from tsnotes.reading.clocks import on_one_clock
from tsnotes.reading.problems import ReadError, gathered, held
from tsnotes.reading.reader import Options
from tsnotes.reading.spans import starts_among, times_in, unfinished
from tsnotes.reading.tails import whole_lines
from tsnotes.reading.tickers import find_keys, key_cells, typed

Bodies = list[tuple[Body, bool]]

_MOST_KEYS = 3  # that are tried together, to find the known series


class Log(NamedTuple):
    """Readings at their own times. Where a row is `long`, it holds one series alone.

    `ended` says whether every file's last line had its end.
    """

    frame: pd.DataFrame
    long: bool
    files: int
    ended: bool = False


def read_growing(
    paths: list[Path], options: Options, known: Collection[str], ended: bool
) -> Log | None:
    """The readings so far, or None if there are none. Series keep their `known` names.

    If the log has `ended` its last line before, an unended one is not finished.
    """
    with gathered():
        files = [whole_lines(path, options, ended) for path in paths]
        pairs = [pair for own, _ in files for pair in own]
        if not pairs:
            return None
        shifted = on_one_clock([body for body, _ in pairs])
        bodies = [(body, records) for body, (_, records) in zip(shifted, pairs, strict=True)]
        keys = [_keys(body, known, options.duplicates) for body, _ in bodies]
        if options.every:
            with held():  # cut into steps only for the errors, which name the line
                for pair, own in zip(bodies, keys, strict=True):
                    options.part(*pair, own)
        log = _log(bodies, keys, options)
    if len(bodies) == 1 and not log.frame.columns.isin(list(known)).any():
        # The files that stood beside this one, and made it need a name, may be empty now.
        [name] = joins.short_names([joins.Wide(bodies[0][0].name, log.frame, None)])
        own = {c: n for c in log.frame for n in (name, f"{name} {c}") if n in known}
        log = log._replace(frame=log.frame.rename(columns=own))
    return log._replace(ended=all(whole for _, whole in files))


def read_finished(paths: list[Path], options: Options) -> pd.DataFrame:
    """As `read`, but without a last step of `every` that the rows stop well inside."""
    with gathered():
        bodies = _bodies(paths, options)
        return _finished(
            options.combined([options.part(*pair) for pair in bodies]), bodies, options
        )


def read_apart(
    paths: list[Path], options: Options, wanted: Sequence[str]
) -> tuple[dict[str, pd.Series], pd.Index]:
    """The `wanted` columns of `read_finished`, or all; and its times.

    A long table is not spread, unless it is cut into steps: each series keeps its own times.
    """
    with gathered():
        bodies = _bodies(paths, options)
        first, *others = parts = options.stacked([options.part(*pair) for pair in bodies])
        if first.panel.is_long and not others and not options.every:
            return first.apart(wanted), first.panel.clock
        frame = _finished(options.combined(parts, wanted), bodies, options)
    return dict(frame[names.find_columns(frame, wanted) or frame.columns].items()), frame.index


def _bodies(paths: list[Path], options: Options) -> Bodies:
    return options.bodies(s for path in paths for s in sources.open_sources(path, options.hints))


def _finished(frame: pd.DataFrame, bodies: Bodies, options: Options) -> pd.DataFrame:
    if not options.every:
        return frame
    times = times_in([body.times for body, _ in bodies], options.zone)
    last = unfinished(times, options.every, first=False)
    return frame[~starts_among(frame.index, last)]


def _log(bodies: Bodies, keys: list[pd.DataFrame], options: Options) -> Log:
    """The bodies as one table, not yet cut into steps."""
    plain = options._replace(every=None)
    each = plain._replace(duplicates=assembly.APART) if options.every else plain
    parts = [each.part(*pair, own) for pair, own in zip(bodies, keys, strict=True)]
    spread = [joins.Wide(part.name, part.frame(), part.ticker) for part in parts]
    if long := all(own.shape[1] for own in keys):  # a file that was just begun lacks some series
        widest = max((part.frame.columns for part in spread), key=len)
        spread = [
            part._replace(frame=part.frame.reindex(columns=widest))
            if part.frame.columns.isin(widest).all()
            else part
            for part in spread
        ]
    try:  # rows that two files share are copies, if they agree, and must not be added up
        frame = joins.combine(spread, options.join, None)
    except ReadError:
        frame = joins.combine(spread, options.join, options.duplicates)
    return Log(frame, long, len(parts))


def _keys(body: Body, known: Collection[str], duplicates: str | None) -> pd.DataFrame:
    """The columns that tell the series apart, though this file may show only one series."""
    evident, table = find_keys(body, duplicates=duplicates), typed(body)
    titles = [title for title in body.values if title not in body.texts]
    numeric = set(table.select_dtypes("number"))
    likely = (t for t in titles if t not in numeric or names.is_code(t) or names.is_tag(t, table))
    codes = [title for title in likely if is_label(table, title)]  # which is slow
    codes = codes if body.values.shape[1] > 1 else []
    cells = key_cells(body, [*body.texts, *codes]).dropna(axis=1)
    fixed = [title for title in cells if title in evident or cells[title].nunique() == 1]
    several = (c for n in range(2, _MOST_KEYS + 1) for c in permutations(fixed[:6], n))
    for keys in (evident, *(cells[list(c)] for c in (*zip(cells), *several))) if known else ():
        if any(label in known for label in assembly.labels(body.values, keys)):
            return keys
    if evident.shape[1] or body.values.shape[1] - len(codes) > 1:
        return evident
    words = names.TICKER_WORDS | names.LABEL_WORDS
    tags = [c for c in fixed if names.key(c) in words or names.is_tag(c, list(body.values))]
    return cells[tags[:1]]
