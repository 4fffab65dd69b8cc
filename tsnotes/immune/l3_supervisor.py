"""L3, the supervisor: it keeps every detector's record, and acts on what the alarms are worth."""

import numpy as np

from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune import breaks
from tsnotes.immune.l1_sentinel import last_rows
from tsnotes.immune.l3_memory import HISTORY
from tsnotes.immune.piecewise import RELIEF, lingering

_TRIAL = 10  # judged matches, before a detector can be replaced
_FADE = 0.95  # of every record, at each review
_PRIOR = 20  # alarm rows at half trust, that the alarms' record starts with
_LEAST_WEIGHT = 1e-9  # of an alarm, so that one with no trust is still on record
_HIGHEST_CHANCE = 0.99  # of a hit by luck; skill is measured in the room above it


class Supervisor:
    """Judges old alarms and matches by the breaks that have been detected since."""

    def __init__(self, crew: Ints, threshold: float) -> None:
        self.replaced = 0
        self.trust = 0.5
        self.tried = np.zeros(crew.shape)  # each detector's judged matches
        self.right = np.zeros(crew.shape)  # and those of them that came near a break
        self._threshold = threshold
        # The latest rows, newest last.
        self._matches = np.zeros((*crew.shape, HISTORY), bool)
        self._alarms = np.zeros(HISTORY)  # each weighted by the trust of its time
        self._zones = np.zeros(HISTORY, bool)  # where an alarm would have been a hit
        self._found = np.zeros(breaks.OLD_LINE)  # the adapted test's breaks
        self._test = breaks.new_state()
        self._unjudged = 0  # rows
        self._record = np.zeros(4)  # alarm rows and all rows; and those of each near a break

    def watch(
        self, values: Floats, alarms: Bools, matches: Bools, wait: int
    ) -> tuple[Bools, Bools]:
        """Take in rows. Return where the adapted test finds a break, and where to block forecasts.

        Forecasts are blocked for `wait` rows after an alarm, which gives a break time to show, and
        after a break until the new line has enough samples.
        """
        rows = len(values)
        weights = last_rows.extend(self._alarms, alarms * max(self.trust, _LEAST_WEIGHT))
        weights = weights[-rows - breaks.LEAD :]  # older alarms have no effect on these rows
        relief = RELIEF * lingering(weights, breaks.LEAD)[-rows:]
        detected = breaks.advance(values, self._threshold * (1 - relief), self._test) > 0
        detections = last_rows.extend(self._found, detected)
        after_break = lingering(detections, breaks.OLD_LINE)[-rows:] > 0
        after_alarm = lingering(weights, min(wait, breaks.LEAD))[-rows:] > 0
        last_rows.extend(self._matches, np.moveaxis(matches, 0, -1))
        last_rows.extend(self._zones, np.zeros(rows, bool))
        self._unjudged = min(self._unjudged + rows, HISTORY)
        return detected, after_alarm | after_break

    def learn(self, delay: int) -> None:
        """Mark the stretch in which an alarm heralded the break that the latest row revealed."""
        self._zones[-(delay + breaks.LEAD + 1) :] = True

    def review(self, crew: Ints, stock: int, delay: int) -> None:
        """Judge the rows whose breaks should be known by now, and replace weak detectors."""
        wait = min(breaks.LEAD + 2 * delay, HISTORY // 2)
        if self._unjudged <= wait:
            return
        due = slice(HISTORY - self._unjudged, HISTORY - wait)
        self._unjudged = wait
        zones, matches = self._zones[due], self._matches[..., due]
        chance = self._judge_alarms(self._alarms[due] > 0, zones)
        self.tried = _FADE * self.tried + matches.sum(axis=-1)
        self.right = _FADE * self.right + (matches & zones).sum(axis=-1)
        had_fair_trial = self.tried >= _TRIAL
        worse_than_chance = self.right < chance * self.tried
        self._replace(crew, had_fair_trial & worse_than_chance, stock)

    def _judge_alarms(self, alarms: Bools, zones: Bools) -> float:
        """Set the trust by the alarms' hits beyond luck, and return the chance of a lucky hit."""
        counts = [alarms.sum(), len(zones), (alarms & zones).sum(), zones.sum()]
        self._record = _FADE * self._record + counts
        raised, rows, hits, rows_near_breaks = self._record
        chance = min(rows_near_breaks / rows, _HIGHEST_CHANCE)
        earned_hits = (hits - chance * raised) / (1 - chance)
        self.trust = float(np.clip((earned_hits + _PRIOR / 2) / (raised + _PRIOR), 0, 1))
        return float(chance)

    def _replace(self, crew: Ints, weak: Bools, stock: int) -> None:
        """Put the pool's next detectors in the `weak` places of `crew`, with clean records."""
        count = int(weak.sum())
        next_unused = crew.size + self.replaced
        crew[weak] = (next_unused + np.arange(count)) % stock
        self.replaced += count
        self.tried[weak] = 0
        self.right[weak] = 0
        self._matches[weak] = False
