"""L3, the supervisor: it keeps every detector's record, and acts on what the alarms are worth."""

import numpy as np

from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.l1_sentinel import last_rows
from tsnotes.immune.l3_supervisor.memory import HISTORY
from tsnotes.immune.trends import breaks
from tsnotes.immune.trends.piecewise import RELIEF, lingering

_TRIAL = 10  # judged matches, before a detector can be replaced
_FADE = 0.95  # of every record, at each review
_PRIOR = 20  # alarm rows at half trust, that the alarms' record starts with


class Supervisor:
    """Judges old alarms and matches by the breaks that have been detected since."""

    def __init__(self, crew: Ints, threshold: float) -> None:
        self.replaced = 0
        self.trust = 0.5
        self.tried, self.right = np.zeros((2, *crew.shape))
        self._threshold = threshold
        self._matches = np.zeros((*crew.shape, HISTORY), bool)
        self._alarms = np.zeros(HISTORY)
        self._zones = np.zeros(HISTORY, bool)
        self._found = np.zeros(breaks.OLD_LINE)
        self._test = breaks.new_state()
        self._unjudged = 0
        self._record = np.zeros(4)  # alarm rows and all rows; and those of each near a break

    def watch(
        self, values: Floats, alarms: Bools, matches: Bools, wait: int
    ) -> tuple[Bools, Bools]:
        """Take in rows. Return where the adapted test finds a break, and where to block forecasts.

        Forecasts are blocked for `wait` rows after an alarm, which gives a break time to show, and
        after a break until the new line has enough samples.
        """
        rows = len(values)
        weights = last_rows.extend(self._alarms, alarms * max(self.trust, 1e-9))[
            -rows - breaks.LEAD :
        ]
        relief = RELIEF * lingering(weights, breaks.LEAD)[-rows:]
        found = breaks.advance(values, self._threshold * (1 - relief), self._test) > 0
        young = lingering(last_rows.extend(self._found, found), breaks.OLD_LINE)
        blocked = lingering(weights, min(wait, breaks.LEAD))[-rows:] + young[-rows:] > 0
        last_rows.extend(self._matches, np.moveaxis(matches, 0, -1))
        last_rows.extend(self._zones, np.zeros(rows, bool))
        self._unjudged = min(self._unjudged + rows, HISTORY)
        return found, blocked

    def learn(self, delay: int) -> None:
        """Mark the stretch in which an alarm heralded the break that the latest row revealed."""
        self._zones[-(delay + breaks.LEAD + 1) :] = True

    def review(self, crew: Ints, stock: int, delay: int) -> None:
        """Judge the rows whose breaks should be known by now, and replace weak members of `crew`.

        A detector is weak if it has had a fair trial, and is right less often than chance.
        """
        wait = min(breaks.LEAD + 2 * delay, HISTORY // 2)
        if self._unjudged <= wait:
            return
        due, self._unjudged = slice(HISTORY - self._unjudged, HISTORY - wait), wait
        zones, alarms, matches = self._zones[due], self._alarms[due] > 0, self._matches[..., due]
        counts = [alarms.sum(), len(zones), (alarms & zones).sum(), zones.sum()]
        self._record = _FADE * self._record + counts
        raised, rows, hits, covered = self._record
        chance = min(covered / rows, 0.99)
        skill = (hits - chance * raised) / (1 - chance)
        self.trust = float(np.clip((skill + _PRIOR / 2) / (raised + _PRIOR), 0, 1))
        self.tried = _FADE * self.tried + matches.sum(axis=-1)
        self.right = _FADE * self.right + (matches & zones).sum(axis=-1)
        weak = (self.tried >= _TRIAL) & (self.right < chance * self.tried)
        crew[weak] = (crew.size + self.replaced + np.arange(weak.sum())) % stock
        self.replaced += int(weak.sum())
        self.tried[weak], self.right[weak], self._matches[weak] = 0, 0, False
