"""What `ImmuneDetector` stores of its two parts."""

from tsnotes.core.stored import Part
from tsnotes.immune import breaks
from tsnotes.immune.l1_sentinel import signals
from tsnotes.immune.l1_sentinel.environment import Environment
from tsnotes.immune.l2_matchers.cells import Rules
from tsnotes.immune.l2_matchers.matchers import Pool
from tsnotes.immune.l3_memory import Break, Memory
from tsnotes.immune.l3_supervisor import Supervisor
from tsnotes.immune.organism import Organism

_BREAK_TEST = Part(breaks.State, "values rows marks")
_MEMORY = Part(
    Memory,
    breaks=Part(Break, "at detected correlation_change similarity_change"),
    increments="_increments",
    events="_events",
    heralded="_heralded",
    expected="_expected",
)
_SUPERVISOR = Part(
    Supervisor,
    "replaced trust tried right",
    threshold="_threshold",
    matches="_matches",
    alarms="_alarms",
    zones="_zones",
    found="_found",
    test=("_test", _BREAK_TEST),
    unjudged="_unjudged",
    record="_record",
)
ENVIRONMENT = Part(
    Environment,
    margin="_margin",
    signals=("_signals", Part(signals.State, "last age idle ring cycles variance changes")),
    l1="_l1",
    history="_history",
    ages="_ages",
)
ORGANISM = Part(
    Organism,
    "names crew neighbours",
    rules=Part(Rules, "base window tolerance shift cells quorum similarity widen"),
    pool=Part(Pool, "codes signals references"),  # another NumPy might draw another from the seed
    memory=_MEMORY,
    supervisor=_SUPERVISOR,
    renewal="_renewal",
    distances="_distances",
    threshold="_threshold",
    test=("_test", _BREAK_TEST),
    row="_row",
)
