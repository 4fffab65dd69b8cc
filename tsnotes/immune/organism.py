"""One base's cells, memory and supervisor, and the schedule on which they act."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tsnotes.core.tables import Bools, Ints
from tsnotes.immune import breaks
from tsnotes.immune.l1_sentinel.environment import View
from tsnotes.immune.l1_sentinel.signals import INCREMENTS
from tsnotes.immune.l2_matchers import cells, matchers, neighbourhood
from tsnotes.immune.l3_memory import Memory
from tsnotes.immune.l3_supervisor import Supervisor

_RESERVE = 2  # an undecided situation calls this many times the usual cells


class Stretch(NamedTuple):
    """The results of some rows during which the neighbours and the detectors did not change."""

    vote: cells.Vote
    neighbours: Ints
    crew: Ints  # each cell's detectors, as places in the pool
    trust: float
    found: Bools  # where L3's adapted test found a break
    blocked: Bools  # where L3 advises against forecasting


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
        self.rules = rules
        self._renewal = renewal
        self.pool, self.names = matchers.stock(seed, rules.window, rules.tolerance)
        wanted = rules.cells * _RESERVE if rules.widen else rules.cells
        slots = min(wanted, series - 1)
        self.crew = np.arange(slots * detectors).reshape(slots, detectors) % len(self.names)
        self.neighbours: Ints = np.zeros(0, np.int64)
        self._distances = neighbourhood.new_state(series)
        self._threshold = breaks.threshold_for(false_alarms)
        self._test = breaks.new_state()
        self.memory = Memory(series) if memory else None
        self.supervisor = Supervisor(self.crew, self._threshold) if supervisor else None
        self._row = 0

    def advance(self, view: View) -> Iterator[Stretch]:
        """Take in rows. Whatever is learned acts only from the row after it was learned."""
        rows = len(view.values)
        delays = self._break_delays(view)
        renewals = (self._row + 1 + np.arange(rows)) % self._renewal == 0
        lessons = np.flatnonzero(renewals | (delays > 0))
        start = 0
        for stop in np.union1d(lessons + 1, [rows]).tolist():
            yield self._watch(view.part(start, stop))
            self._learn(int(delays[stop - 1]), bool(renewals[stop - 1]))
            start = stop

    def _break_delays(self, view: View) -> Ints:
        """For each row: how long ago the break that it revealed was, or 0."""
        rows = len(view.values)
        if not (self.memory or self.supervisor):  # nothing learns from breaks
            return np.zeros(rows, np.int64)
        values = np.ascontiguousarray(view.values[:, self.rules.base])
        return breaks.advance(values, np.full(rows, self._threshold), self._test)

    def _learn(self, delay: int, is_renewal: bool) -> None:
        """Act on the latest row: on the break that it revealed, and on a renewal that is due."""
        rules = self.rules
        neighbourhood_changed = False
        if delay and self.memory:
            voters = self.neighbours[: rules.cells]
            neighbourhood_changed = self.memory.learn(self._row - 1, delay, rules.base, voters)
        if delay and self.supervisor:
            self.supervisor.learn(delay)
        if is_renewal and self.supervisor:
            self.supervisor.review(self.crew, len(self.names), self._typical_delay())
        if is_renewal or neighbourhood_changed:
            favour = self.memory.favour() if self.memory else 1.0
            self.neighbours = neighbourhood.nearest(
                self._distances, rules.base, len(self.crew), rules.window, favour
            )

    def _typical_delay(self) -> int:
        return self.memory.delay() if self.memory else breaks.LEAD

    def _watch(self, view: View) -> Stretch:
        """Vote on rows in which nothing is learned, and show them to the memory and L3."""
        rules = self.rules
        rows = len(view.values)
        vote = cells.vote(
            view.signals, view.ages, rows, self.neighbours, self.crew, self.pool, rules
        )
        increments = np.ascontiguousarray(view.signals[:, INCREMENTS, -rows:])
        neighbourhood.advance(increments, rules.base, self._distances)
        self._row += rows
        if self.memory:
            self.memory.watch(increments, view.events)
        trust = 1.0
        detected = blocked = np.zeros(rows, bool)
        if self.supervisor:
            trust = self.supervisor.trust
            values = np.ascontiguousarray(view.values[:, rules.base])
            alarms = vote.score >= rules.quorum
            matches = vote.indices < rules.similarity
            wait = self._typical_delay()
            detected, blocked = self.supervisor.watch(values, alarms, matches, wait)
        return Stretch(vote, self.neighbours, self.crew.copy(), trust, detected, blocked)
