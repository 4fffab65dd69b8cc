"""Formats 1 and 2, which were pickles. They are read without calling whatever they name.

Attributes that a method has gained since have their defaults on its class.
"""

import datetime
import io
import pickle
import re
from collections.abc import Callable
from typing import Any
from zoneinfo import ZoneInfo

from tsnotes.migrations import anomalies

_STATE_FILE = re.compile(rb"tsnotes (\w+) state\n")
#: The containers of other libraries that a method can hold, as a pattern for ``module.name``.
_CONTAINERS = re.compile(
    r"builtins\.(bytearray|frozenset|range|set|slice)"
    r"|datetime\.(date|datetime|time|timedelta|timezone)"
    r"|dateutil\.(relativedelta\.relativedelta|tz\.tz\.(tz(file|offset|utc)|_ttinfo))"
    r"|numpy\.(dtype|ndarray|_core\.(multiarray\.(_reconstruct|scalar)|numeric\._frombuffer))"
    r"|pandas\.(\w+\.)*(DataFrame|Series|Period|Categorical|\w*(Index|Array|Dtype|BlockManager))"
    r"|pandas\.(\w+\.)*(NA|DateOffset|_nat_unpickle|_unpickle_(block|timestamp))"
    r"|pandas\._libs\.tslibs\.timedeltas\._timedelta_unpickle"
    r"|pandas\._libs\.(arrays\.__pyx_unpickle_NDArrayBacked|tslibs\.offsets\.[A-Z]\w+)"
    r"|pyarrow\.lib\.(_restore_array|chunked_array|py_buffer|type_for_alias)"
    r"|zoneinfo\.ZoneInfo"
)


class _Job:
    """The contents of a command's state file."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.attributes = state["attributes"]


def _zone_maker(owner: Any, name: str) -> Callable[..., ZoneInfo]:
    """All that ``getattr`` is needed for."""
    if owner is not ZoneInfo or name != "_unpickle":
        raise pickle.UnpicklingError(f"it would call {name}, which no saved method does")
    return lambda key, _: ZoneInfo(key)


#: What stands in for a name. pandas 2 kept its time zones in pytz, which pandas 3 does not install.
_REPLACED: dict[str, Any] = {
    "builtins.getattr": _zone_maker,
    "collections.defaultdict": lambda _: {},
    "pytz._p": lambda key, *_: ZoneInfo(key),
    "pytz._UTC": lambda: datetime.UTC,
    "pytz.FixedOffset": lambda minutes: datetime.timezone(datetime.timedelta(minutes=minutes)),
    "tsnotes.commands.state.State": _Job,
    **{
        f"tsnotes.wavelets.anomaly_detector.{name}State": anomalies.State
        for name in ("alarms.", "channels.", "contexts.", "records.", "detector._")
    },
}


class _Reader(pickle.Unpickler):
    def __init__(self, data: bytes, is_ours: Callable[[Any], Any]) -> None:
        super().__init__(io.BytesIO(data))
        self._is_ours = is_ours

    def find_class(self, module: str, name: str) -> Any:
        full = f"{module}.{name}"
        if full in _REPLACED:
            return _REPLACED[full]
        if "." not in name:  # a dotted name could reach anything through an allowed module
            if _CONTAINERS.fullmatch(full):
                return super().find_class(module, name)
            if full.startswith("tsnotes.") and self._is_ours(super().find_class(module, name)):
                return super().find_class(module, name)
        raise pickle.UnpicklingError(
            f"it is a pickle that would call {full}; if you trust it, use pickle.load"
        )


def is_old(data: bytes) -> bool:
    """Whether a file's bytes begin as a pickle or a pickled state file does."""
    return data.startswith(pickle.PROTO) or bool(_STATE_FILE.match(data))


def read(data: bytes, is_ours: Callable[[Any], Any]) -> dict[str, Any]:
    """The contents of an old file, laid out as those of a present one.

    `is_ours` says whether something in tsnotes is a class that methods are made of.
    """
    if header := _STATE_FILE.match(data):
        job = _Reader(data[header.end() :], is_ours).load()
        return {"command": header[1].decode(), **job.attributes}
    return {"method": _Reader(data, is_ours).load()}
