"""What a state file holds. Each name here is stored, and so never changes."""

from typing import Any

import pandas as pd

from tsnotes.core.clock import pauses
from tsnotes.core.events import Event, Tracker
from tsnotes.core.stored import Fields, Part
from tsnotes.jobs.checkpoints import Checkpoint
from tsnotes.jobs.digest import Digest
from tsnotes.jobs.ledger import Ledger
from tsnotes.jobs.notices import News, Notice
from tsnotes.jobs.staleness import Rhythm
from tsnotes.jobs.stepping import Stepping


class _Record(Part):
    """A part whose constructor supplies what an earlier format lacked."""

    def whole(self, stored: Any) -> Any:
        """The part that was stored."""
        if isinstance(stored, dict):
            return self.cls(**self.unpack(stored))
        return super().whole(stored)


class _ByName(Fields):
    """A dict of parts."""

    def __init__(self, part: Part) -> None:
        self.part = part

    def plain(self, parts: dict[str, Any]) -> dict[str, Any]:
        """Each part as it is stored."""
        return {name: self.part.plain(part) for name, part in parts.items()}

    def whole(self, stored: dict[str, Any]) -> dict[str, Any]:
        """Each part that was stored."""
        return {name: self.part.whole(part) for name, part in stored.items()}


class _Readings(Fields):
    """A table of floats as one array, since it may have thousands of columns."""

    def plain(self, rows: Any) -> Any:
        """The arguments that make the table."""
        if rows is None:
            return None
        return {"data": rows.to_numpy(), "index": rows.index, "columns": list(rows)}

    def whole(self, stored: Any) -> Any:
        """The table that was stored."""
        return pd.DataFrame(**stored) if isinstance(stored, dict) else stored


_EVENT = _Record(
    Event,
    "start end peak peak_at alarms outcome kind scale fault value usual votes stage worse_at "
    "worse_value worse_usual joined reach first_row stage_row stage_peak loud_row end_row "
    "is_unbroken members streaks holds start_place stood_place held_place is_due is_overdue",
)
_NOTICE = _Record(Notice, "source series incident seconds first_told", event=_EVENT)
_TRACKER = _Record(Tracker, "merge rows", open=_EVENT)
STATE = Fields(
    "command tolerated ended aliases labelled warned",
    checkpoints=_ByName(_Record(Checkpoint, "method flags through reached", tracker=_TRACKER)),
    ledger=_Record(
        Ledger,
        "present lags last_lags",
        rows=_Readings(),
        stepping=_Record(Stepping, "every duplicates long begun complete"),
        digest=_Record(Digest, "rows since series"),
    ),
    told=_ByName(_NOTICE),
    unsent=_Record(News, "why", notice=_NOTICE),
    rhythm=_Record(Rhythm, "grown through", pauses=pauses.STORED),
)
