"""What the chapter's experiments need beside the library. Their own code is on the page."""

import calendar

import pandas as pd

from tsnotes.core import checks
from tsnotes.regularities import Regularity, mine
from tsnotes.studies.notebook import refusing, require

_DAY = pd.Timedelta(days=1)
#: For each reading of the clock: the longest step that it suits, and the length of its cycle.
_CLOCKS = {
    "hour": (_DAY / 2, _DAY),
    "weekday": (_DAY, 7 * _DAY),
    "month": (31 * _DAY, 365 * _DAY),
}
_FEWEST_CYCLES = 5
#: Beyond these, the page would outlast its minute.
_DEEPEST = 12
_MOST_SYMBOLS = 10
_MOST_WORK = 110


def require_settings(depth: int, symbols: int, method: str, penalty: float | None) -> None:
    """Stop the page, with one message, unless it can run on these settings."""
    with refusing():
        checks.integer("depth", depth, 1, _DEEPEST)
        checks.integer("symbols", symbols, 2, _MOST_SYMBOLS)
        checks.choice("method", method, ("quantiles", "direction"))
        checks.number("penalty", 0 if penalty is None else penalty, 0, 1e6)
    require(
        method == "quantiles" or symbols == 3,
        'The method "direction" gives down, flat and up. Set symbols = 3, or use "quantiles".',
    )
    require(
        depth * symbols**2 <= _MOST_WORK,
        f"The page would be too slow. With {symbols} symbols, keep depth to "
        f"{_MOST_WORK // symbols**2} or less, or else use fewer symbols.",
    )


def clock(data: pd.DataFrame) -> pd.DataFrame:
    """The hour, weekday or month of each row, as symbols: the first that the rows often go round.

    The table has no column if there are no dates, or if they suit none of the three. The column's
    name is capitalised if `data` has already taken it.
    """
    index = data.index
    table = pd.DataFrame(index=data.index)
    if not isinstance(index, pd.DatetimeIndex):
        return table
    step = index.to_series().diff().median()
    span = index[-1] - index[0]
    for name, (longest, cycle) in _CLOCKS.items():
        if step <= longest and span >= _FEWEST_CYCLES * cycle:
            readings = pd.Categorical(getattr(index, name), ordered=True)
            if name == "weekday":
                readings = readings.rename_categories(calendar.day_abbr.__getitem__)
            return table.assign(**{name.upper() if name in data else name: readings})
    return table


def as_rules(tables: pd.DataFrame, bundle: pd.DataFrame, cue: str) -> list[Regularity]:
    """Each column as a rule, which gives the bundle's first series from the `cue` a step before."""
    alphabets = mine(bundle, bundle.columns[0], depth=1)[0].alphabets
    mask = ((list(bundle).index(cue), 1),)
    return [Regularity(alphabets, mask, tuple(table.astype(int))) for _, table in tables.items()]
