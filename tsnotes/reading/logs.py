"""A log, read again and again as it grows: it may stop anywhere, or have no rows yet."""

from collections.abc import Collection
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from tsnotes.reading import assembly, names, sources
from tsnotes.reading.body import Body
from tsnotes.reading.problems import ReadError, gathered, held
from tsnotes.reading.reader import Options
from tsnotes.reading.spans import unfinished
from tsnotes.reading.tails import whole_lines
from tsnotes.reading.tickers import codes, find_keys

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
        found = options.on_one_clock([pair for pairs, _ in files for pair in pairs])
        if not found:
            return None
        keys = [_keys(body, known) for body, _ in found]
        if options.every:
            with held():  # cut into steps only for the errors, which name the line
                for pair, own in zip(found, keys, strict=True):
                    options.part(*pair, own)
        log = _log(found, keys, options)
    if len(found) == 1 and not log.frame.columns.isin(list(known)).any():
        # The files that stood beside this one, and made it need a name, may be empty now.
        [name] = assembly.short_names([assembly.Part(found[0][0].name, log.frame, None)])
        own = {c: n for c in log.frame for n in (name, f"{name} {c}") if n in known}
        log = log._replace(frame=log.frame.rename(columns=own))
    return log._replace(ended=all(whole for _, whole in files))


def read_finished(paths: list[Path], options: Options) -> pd.DataFrame:
    """As `read`, but without a last step of `every` that the rows stop well inside."""
    with gathered():
        texts = (text for path in paths for text in sources.open_sources(path, options.hints))
        found = options.on_one_clock([(options.body(text), text.records) for text in texts])
        frame = options.combined([options.part(*pair) for pair in found])
    if not options.every:
        return frame
    with held():
        times = _log(found, [find_keys(body) for body, _ in found], options).frame.index
    return frame.drop(unfinished(times, options.every, first=False))


def _log(found: list[tuple[Body, bool]], keys: list[pd.DataFrame], options: Options) -> Log:
    """The bodies as one table, not yet cut into steps."""
    plain = options._replace(every=None)
    each = plain._replace(duplicates=assembly.APART) if options.every else plain
    parts = [each.part(*pair, own) for pair, own in zip(found, keys, strict=True)]
    if long := all(own.shape[1] for own in keys):  # a file that was just begun lacks some series
        widest = max((part.frame.columns for part in parts), key=len)
        parts = [
            part._replace(frame=part.frame.reindex(columns=widest))
            if part.frame.columns.isin(widest).all()
            else part
            for part in parts
        ]
    try:  # rows that two files share are copies, if they agree, and must not be added up
        frame = plain._replace(duplicates=None).combined(parts)
    except ReadError:
        frame = plain.combined(parts)
    return Log(frame, long, len(parts))


def _keys(body: Body, known: Collection[str]) -> pd.DataFrame:
    """The columns that tell the series apart, though this file may show only one series."""
    found, texts = find_keys(body), body.texts.reset_index(drop=True)
    numbers = codes(body.values).reset_index(drop=True)
    texts = texts.assign(**{c: numbers[c] for c in numbers if c not in texts})
    texts = texts.loc[:, texts.notna().all()]
    fixed = [c for c in texts if c in found or texts[c].nunique() == 1]
    several = (c for n in range(2, _MOST_KEYS + 1) for c in permutations(fixed[:6], n))
    for keys in (found, *(texts[list(c)] for c in (*zip(texts), *several))) if known else ():
        if any(label in known for label in assembly.labels(body.values, keys)):
            return keys
    if found.shape[1] or body.values.shape[1] - numbers.shape[1] > 1:
        return found
    words = names.TICKER_WORDS | names.LABEL_WORDS
    tags = [c for c in fixed if names.key(c) in words or names.is_tag(c, list(body.values))]
    return texts[tags[:1]]
