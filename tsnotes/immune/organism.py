"""One base's cells, memory and supervisor, and the schedule on which they act."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tsnotes.core.tables import Bools, Ints
from tsnotes.immune.l1_sentinel.environment import View
from tsnotes.immune.l2_matchers import cells, matchers, neighbourhood
from tsnotes.immune.l3_supervisor.memory import Memory
from tsnotes.immune.l3_supervisor.supervisor import Supervisor
from tsnotes.immune.trends import breaks

_RESERVE = 2  # an undecided situation calls this many times the usual cells


class Stretch(NamedTuple):
    """The results of some rows during which the neighbours and the detectors did not change."""

    vote: cells.Vote
    neighbours: Ints
    crew: Ints
    trust: float
    found: Bools
    blocked: Bools


class Organism:
    """Everything that depends on the base. Its parameters are those of `ImmuneDetector`."""

    def __init__(
        self,
        series: int,
        rules: cells.Rules,
        *,
        detectors: int,
        renewal: int,
        memory: bool,
        supervisor: bool,
        false_alarms: float,
        seed: int,
    ) -> None:
        self.rules, self._renewal = rules, renewal
        self.pool, self.names = matchers.stock(seed, rules.window, rules.tolerance)
        slots = min(rules.cells * (_RESERVE if rules.widen else 1), series - 1)
        self.crew = np.arange(slots * detectors).reshape(slots, detectors) % len(self.names)
        self.neighbours: Ints = np.zeros(0, np.int64)
        self._distances = neighbourhood.new_state(series)
        self._threshold, self._test = breaks.threshold_for(false_alarms), breaks.new_state()
        self.memory = Memory(series) if memory else None
        self.supervisor = Supervisor(self.crew, self._threshold) if supervisor else None
        self._row = 0

    def advance(self, view: View) -> Iterator[Stretch]:
        """Take in rows. Whatever is learned acts only from the row after it was learned."""
        rows, base = len(view.values), self.rules.base
        delays = np.zeros(rows, np.int64)
        if self.memory or self.supervisor:
            values = np.ascontiguousarray(view.values[:, base])
            delays = breaks.advance(values, np.full(rows, self._threshold), self._test)
        due = (self._row + 1 + np.arange(rows)) % self._renewal == 0
        start = 0
        for stop in np.union1d(np.flatnonzero(due | (delays > 0)) + 1, [rows]).tolist():
            yield self._watch(view.part(start, stop))
            start, delay, changed = stop, int(delays[stop - 1]), False
            if delay and self.memory:
                near = self.neighbours[: self.rules.cells]
                changed = self.memory.learn(self._row - 1, delay, base, near)
            if delay and self.supervisor:
                self.supervisor.learn(delay)
            if due[stop - 1] and self.supervisor:
                self.supervisor.review(self.crew, len(self.names), self._delay())
            if due[stop - 1] or changed:
                favour = self.memory.favour() if self.memory else 1.0
                self.neighbours = neighbourhood.nearest(
                    self._distances, base, len(self.crew), self.rules.window, favour
                )

    def _delay(self) -> int:
        return self.memory.delay() if self.memory else breaks.LEAD

    def _watch(self, view: View) -> Stretch:
        rows, rules = len(view.values), self.rules
        vote = cells.vote(
            view.signals, view.ages, rows, self.neighbours, self.crew, self.pool, rules
        )
        increments = np.ascontiguousarray(view.signals[:, 0, -rows:])
        neighbourhood.advance(increments, rules.base, self._distances)
        self._row += rows
        if self.memory:
            self.memory.watch(increments, view.events)
        trust, found, blocked = 1.0, np.zeros(rows, bool), np.zeros(rows, bool)
        if self.supervisor:
            trust, values = self.supervisor.trust, np.ascontiguousarray(view.values[:, rules.base])
            alarms, matches = vote.score >= rules.quorum, vote.indices < rules.similarity
            found, blocked = self.supervisor.watch(values, alarms, matches, self._delay())
        return Stretch(vote, self.neighbours, self.crew.copy(), trust, found, blocked)
