"""One tracker turns any method's rows into events, for Python, the commands and the reports alike.

A method says two things of a row. It is *loud* if it stands out now. It is *standing* if the values
are still away, although they no longer alarm. `rows` reads that from the method's columns,
`tracker` opens, worsens and ends each `event`, and `tables` lists the events and their incidents.
"""

from tsnotes.core.events.event import Event
from tsnotes.core.events.rows import QUIET
from tsnotes.core.events.tables import across, events
from tsnotes.core.events.tracker import Tracker

__all__ = ["QUIET", "Event", "Tracker", "across", "events"]
