"""`load`. The method in a state file is replayed from its checkpoint to the job's last row."""

import os
from importlib import import_module
from pathlib import Path
from typing import Any

from tsnotes.saving.files import read

#: By command. Each brings in its method, and so is imported only when needed.
_JOBS = {"detect": "detection", "monitor": "monitoring"}


def load(path: str | os.PathLike[str], *, trust: bool = False) -> Any:
    """Open a method that was saved or pickled by any release, or the one in a state file.

    Parameters
    ----------
    path : str or Path
        The file. It is never changed.
    trust : bool
        By default no code from the file runs, and a pickle is refused if it names anything that
        methods are not made of, such as a class of your own. With True, a pickle may run any code,
        as with ``pickle.load``. Only then does a file of ``joblib.dump`` open, or one of pickle's
        protocols 0 and 1.

    Raises
    ------
    ValueError
        If the file is damaged, needs `trust`, or is from a newer tsnotes.
    MemoryError
        If there is too little memory to open it.
    """
    contents = read(Path(path), trust=trust)
    if "command" not in contents:
        return contents["method"]
    job = import_module(f"tsnotes.jobs.{_JOBS[contents['command']]}")
    return job.up_to_date(job.State.of(contents))
