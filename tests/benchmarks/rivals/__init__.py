"""Rivals whose requirements could clash with ours. Each gets an environment inside this one.

`LIBRARY.txt` pins a library. A script reads its task as JSON, and prints its result likewise.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
ONE_CORE = dict.fromkeys(
    ["OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "NUMBA_NUM_THREADS"], "1"
)


def python(library):
    home = Path(sys.prefix, library)
    if not (home / ".ready").exists():
        subprocess.run([sys.executable, "-m", "venv", home], check=True)
        wanted = HERE / f"{library}.txt"
        subprocess.run([home / "bin" / "pip", "install", "--quiet", "-r", wanted], check=True)
        (home / ".ready").touch()
    return home / "bin" / "python"


def run(library, *arguments, given=None):
    """What Python prints, on one core, in a library's environment; or in ours, for None."""
    command = [python(library) if library else sys.executable, *arguments]
    return subprocess.check_output(command, input=given, env=os.environ | ONE_CORE)


def ask(library, script, task):
    return json.loads(run(library, HERE / f"{script}.py", given=json.dumps(task).encode()))
