"""The immune detector: an event in the base counts only if its neighbours show a similar one."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.base import OnlineMethod
from tsnotes.core.stored import Fields, Part
from tsnotes.core.tables import Bools, Data, Table, as_row, as_table, target_place
from tsnotes.immune import breaks
from tsnotes.immune.l1_sentinel import sentinel
from tsnotes.immune.l1_sentinel.environment import Environment
from tsnotes.immune.l2_matchers import cells
from tsnotes.immune.l3_memory import Break
from tsnotes.immune.organism import Organism, Stretch
from tsnotes.immune.stored import ENVIRONMENT, ORGANISM

_CHUNK = 1024  # rows whose signals are in memory at once


class Diagnosis(NamedTuple):
    """What `ImmuneDetector` says of one row.

    Attributes
    ----------
    score : float
        The cells that confirmed an event, as a share of `cells`. It is 0 until there are
        neighbours, which takes one renewal.
    alarm : bool
        Whether `score` reached the quorum.
    situation : str
        "B1" if L1 is awake in the base, and "K1" if it is in a quorum of the cells; else 0.
    series, detectors : tuple
        For an alarm: the neighbours that confirmed it, and the best-matching detector of each.
    trust : float
        From 0 to 1, what L3 thinks an alarm is worth; 1 without L3.
    trend_break, blocked : bool
        Whether L3's adapted test found a break, and whether L3 advises against forecasting. Both
        are always false without L3.
    """

    score: float
    alarm: bool
    situation: str
    series: tuple[Any, ...]
    detectors: tuple[str, ...]
    trust: float
    trend_break: bool
    blocked: bool


class _Parts(NamedTuple):
    environment: Environment
    organism: Organism


class ImmuneDetector(OnlineMethod):
    """Raise an alarm when one series and its neighbours show similar, sudden events.

    It takes rows of a panel of levels, such as prices. Series may start late, have holidays (NaN)
    or go stale. Its outputs are the fields of `Diagnosis`.

    In health, the steps should be noise about zero. A steady drift as large as that noise keeps L1
    awake, so take it out first. After a lasting rise in the size of the steps, the scales need
    about 60 rows to follow each factor of ten, and L1 is awake meanwhile.

    Parameters
    ----------
    target : label or int
        The base: a column's name, or its position if the data has no names.
    cells : int
        How many neighbours vote, *n_K*.
    quorum : float
        The share of them that must confirm, *ρ_m*.
    similarity : float
        A detector matches when equation 4 is below this, *ρ_D*.
    shift : int
        How many samples earlier the neighbours' windows end.
    window, tolerance : int
        The length of a cell, *N*, and the lag that it forgives, *L_tol*.
    margin : float
        The squared error, in variances, that Holt's forecast must save to wake L1.
    detectors : int
        L2 detectors in a cell. One match confirms it; if the case is undecided, most must match.
    renewal : int
        Rows between choices of neighbours, and between L3's reviews.
    widen : bool
        Whether B1K0 and B0K1 are put to twice as many cells, or dropped.
    memory : bool
        Whether breaks are remembered, and series that heralded them favoured as neighbours.
    supervisor : bool
        Whether L3 runs.
    false_alarms : float
        Sets the break test that the memory and L3 learn from, as in `trend_breaks`.
    seed : int
        Seeds the draw of the detectors.

    Examples
    --------
    >>> from tsnotes.immune import simulate
    >>> planted = simulate(rows=600, series=20, shared=1, decoys=0, lone=0)
    >>> outputs = ImmuneDetector(target="base").run(planted.panel)
    >>> bool(outputs["alarm"][planted.events["start"][0] :].iloc[:12].any())
    True
    """

    _parts: _Parts | None = None
    _stored = Fields(parts=("_parts", Part(_Parts, environment=ENVIRONMENT, organism=ORGANISM)))

    def __init__(
        self,
        target: Any = 0,
        *,
        cells: int = 20,
        quorum: float = 0.3,
        similarity: float = 0.5,
        shift: int = 0,
        window: int = 22,
        tolerance: int = 5,
        margin: float = sentinel.MARGIN,
        detectors: int = 3,
        renewal: int = 66,
        widen: bool = True,
        memory: bool = True,
        supervisor: bool = True,
        false_alarms: float = breaks.FALSE_ALARMS,
        seed: int = 0,
    ) -> None:
        self.target = target
        self.cells = checks.integer("cells", cells)
        self.quorum = checks.number("quorum", quorum, 0, 1)
        if not self.quorum:
            raise ValueError("quorum must be above 0, or every row would be an alarm.")
        self.similarity = checks.fraction("similarity", similarity)
        self.shift = checks.integer("shift", shift, 0)
        self.window = checks.integer("window", window, 8)
        self.tolerance = checks.integer("tolerance", tolerance, 0)
        self.margin = checks.number("margin", margin)
        self.detectors = checks.integer("detectors", detectors)
        self.renewal = checks.integer("renewal", renewal, 1, 150)
        self.widen = checks.choice("widen", widen, (True, False))
        self.memory = checks.choice("memory", memory, (True, False))
        self.supervisor = checks.choice("supervisor", supervisor, (True, False))
        breaks.threshold_for(false_alarms)
        self.false_alarms = false_alarms
        self.seed = checks.integer("seed", seed, 0)

    @classmethod
    def thesis(cls, target: Any = 0, **settings: Any) -> Self:
        """The system as the thesis ran it: B1K1 alone, one detector a cell, no memory and no L3.

        L1 has no margin, as printed.
        """
        plain = {"margin": 0, "detectors": 1, "widen": False, "memory": False, "supervisor": False}
        return cls(target, **{**plain, **settings})

    @property
    def neighbours_(self) -> list[Any]:
        """The series in the cells now, nearest first."""
        return [self._name(i) for i in self._organism().neighbours[: self.cells]]

    @property
    def breaks_(self) -> pd.DataFrame:
        """The last 50 breaks in the memory. Rows of the stream are counted from 0."""
        memory = self._organism().memory
        return pd.DataFrame(memory.breaks if memory else [], columns=Break._fields)

    @property
    def records_(self) -> pd.DataFrame:
        """Each cell's detectors, and L3's fading counts of their ``matches`` and their ``hits``."""
        organism = self._organism()
        crew = organism.crew
        supervisor = organism.supervisor
        table = pd.DataFrame({"cell": np.arange(crew.size) // self.detectors})
        table["detector"] = [organism.names[i] for i in crew.ravel()]
        if supervisor is None:
            return table
        return table.assign(matches=supervisor.tried.ravel(), hits=supervisor.right.ravel())

    def update(self, row: Any) -> Diagnosis:
        """Take one row (a Series, dict, array or list, with a value a series) and diagnose it."""
        (stretch,) = self._feed(as_row(row), "row")
        return Diagnosis(*(column.tolist()[0] for column in self._describe(stretch)))

    def run(self, data: Data) -> pd.DataFrame:
        """Take many rows of the panel, and return the diagnosis of each."""
        table = as_table(data)
        parts = [self._describe(stretch) for stretch in self._feed(table, "data")]
        if not parts:
            kinds = float, bool, str, object, object, float, bool, bool
            parts = [[np.zeros(0, kind) for kind in kinds]]
        columns = map(np.concatenate, zip(*parts, strict=True))
        return pd.DataFrame(dict(zip(Diagnosis._fields, columns, strict=True)), table.index)

    def new_environment(self, table: Table) -> Environment:
        """The half of a new stream that all bases share. Sweeps build it once."""
        series = table.values.shape[1]
        return Environment(series, self.window, self.tolerance, self.shift, self.margin)

    def new_organism(self, table: Table, name: str = "data") -> Organism:
        """The half of a new stream that belongs to the base."""
        series = table.values.shape[1]
        if series < 2:
            raise ValueError(f"{name} has one series. Pass the base and at least one more.")
        names = list(range(series) if table.columns is None else table.columns)
        base = target_place(self.target, names, name)
        rules = cells.Rules(
            base=base,
            window=self.window,
            tolerance=self.tolerance,
            shift=self.shift,
            cells=self.cells,
            quorum=self.quorum,
            similarity=self.similarity,
            widen=bool(self.widen),
        )
        shared = ("detectors", "renewal", "memory", "supervisor", "false_alarms", "seed")
        return Organism(series, rules, **{key: getattr(self, key) for key in shared})

    def _feed(self, table: Table, name: str) -> Iterator[Stretch]:
        order = self._order(table, name)
        if self._parts is None:
            self._parts = _Parts(self.new_environment(table), self.new_organism(table, name))
        self._remember(table)
        environment, organism = self._parts
        for start in range(0, len(table.values), _CHUNK):
            values = table.values[start : start + _CHUNK]
            values = np.array(values if order is None else values[:, order], order="C")
            yield from organism.advance(environment.advance(values))

    def _describe(self, stretch: Stretch) -> list[Any]:
        """One array for each field of `Diagnosis`."""
        vote = stretch.vote
        alarms = vote.score >= self.quorum
        situations = np.take(cells.SITUATIONS, vote.situation)
        series, detectors = self._witnesses(stretch, alarms)
        trust = np.full(len(alarms), stretch.trust)
        return [
            vote.score,
            alarms,
            situations,
            series,
            detectors,
            trust,
            stretch.found,
            stretch.blocked,
        ]

    def _witnesses(self, stretch: Stretch, alarms: Bools) -> tuple[Any, Any]:
        """By row: the neighbours that confirmed an alarm, and the best detector of each."""
        vote = stretch.vote
        names = self._organism().names
        series, detectors = np.empty((2, len(alarms)), object)
        series.fill(())
        detectors.fill(())
        for row in np.flatnonzero(alarms):
            agreed = np.flatnonzero(vote.confirmed[row])
            best = np.nanargmin(vote.indices[row, agreed], axis=1)
            series[row] = tuple(self._name(i) for i in stretch.neighbours[agreed])
            detectors[row] = tuple(names[i] for i in stretch.crew[agreed, best])
        return series, detectors

    def _organism(self) -> Organism:
        if self._parts is None:
            raise ValueError(f"{self!r} has seen no data. Call run() or update() first.")
        return self._parts.organism

    def _name(self, column: int) -> Any:
        return int(column) if self._columns is None else self._columns[column]
