"""One parallel map for every sweep, so that a joblib backend moves them all."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain
from typing import TypeVar

from joblib import Parallel, delayed, parallel_config
from tqdm import tqdm

from tsnotes.core import checks

T = TypeVar("T")
R = TypeVar("R")
_CHUNK = 100


def parallel_map(
    function: Callable[[T], R], items: Iterable[T], n_jobs: int = 1, progress: str | None = None
) -> list[R]:
    """Apply `function` to each item, and return the results in the items' order.

    Parameters
    ----------
    function : callable
        Takes one item. Anything random in it must be seeded by that item alone.
    items : iterable
        The tasks.
    n_jobs : int
        Number of workers; -1 means one a core.
    progress : str, optional
        The title of a progress bar on standard error. There is no bar without one.
    """
    if n_jobs != -1:
        checks.integer("n_jobs", n_jobs)
    tasks = [delayed(function)(item) for item in items]
    results = Parallel(n_jobs=n_jobs, return_as="generator")(tasks)
    return list(tqdm(results, progress, len(tasks), leave=False, disable=progress is None))


def chunked_map(
    function: Callable[[T], R], items: Sequence[T], n_jobs: int = 1, progress: str | None = None
) -> list[R]:
    """`parallel_map` for many small tasks, which travel in chunks. A few are done in place."""
    chunks = [items[start : start + _CHUNK] for start in range(0, len(items), _CHUNK)]
    workers = (n_jobs, progress) if len(chunks) > 1 else (1, None)
    return list(chain.from_iterable(parallel_map(partial(_each, function), chunks, *workers)))


def _each(function: Callable[[T], R], items: Sequence[T]) -> list[R]:
    return [function(item) for item in items]


@contextmanager
def cluster(address: str, timeout: float = 10) -> Iterator[None]:
    """Inside this block, every sweep with ``n_jobs=-1`` runs on the Dask cluster at `address`.

    The workers need the same tsnotes. The tasks of a worker that is lost are run again elsewhere.
    It waits `timeout` seconds for the scheduler, and for a first worker.
    """
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("A cluster needs Dask. In a clone, run: pip install '.[dask]'") from None
    try:
        client = Client(address, timeout=timeout)
    except (OSError, ValueError):
        raise ValueError(f"No Dask scheduler answers at {address}. Check the address.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout)
        except TimeoutError:
            raise ValueError(
                f"The Dask scheduler at {address} has no workers. Start one."
            ) from None
        with parallel_config(backend="dask"):
            yield
