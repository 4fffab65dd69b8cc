"""What a command says beside its result: notices, and signs of life on a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

from tqdm import tqdm

_PATIENCE = 1.0  # seconds


def say(message: object) -> None:
    """Write one line to standard error, above any progress bar."""
    tqdm.write(f"tsnotes: {' '.join(str(message).split())}", sys.stderr)


@contextmanager
def working(title: str, steps: int | None = None) -> Iterator[tqdm]:
    """On a terminal, show the time that a task has taken, and a bar if it has `steps`."""
    # No time left is shown: steps differ in length, and each tick resets tqdm's rate.
    shape = "{desc}: |{bar}| {n}/{total}, {elapsed}" if steps else "{desc}: {elapsed}"
    shown, done = sys.stderr.isatty(), Event()
    with tqdm(
        desc=title,
        total=steps,
        bar_format=shape,
        leave=False,
        delay=_PATIENCE,
        miniters=0,
        disable=not shown,
    ) as bar:

        def tick() -> None:
            while not done.wait(_PATIENCE):
                bar.update(0)

        (clock := Thread(target=tick, daemon=True)).start()
        try:
            yield bar
        finally:
            done.set()
            clock.join()
