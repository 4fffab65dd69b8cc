"""How hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from tsnotes.core.kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile with numba, cached on disk, in exact IEEE arithmetic."""
    return _compile(function, False)


def vector_kernel(function: F) -> F:
    """Like `kernel`, but sums may be reordered for SIMD. NaN and infinity keep their meaning.

    Each compiled copy may round differently, so there must be only one. Call it from Python alone,
    with arguments of one type (a read-only array is another type), and let it call no kernel.
    """
    return _compile(function, {"reassoc", "contract", "nsz"})


def pasted(function: F) -> F:
    """Like `kernel`, but pasted into each caller, which saves handing its arrays over."""
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))


def inlined(function: F) -> F:
    """Leave as plain Python, but let kernels call it. That compiles faster than a `kernel`."""
    return cast(F, register_jitable(error_model="numpy")(function))


def _compile(function: F, fastmath: bool | set[str]) -> F:
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(fastmath=fastmath, **options)(function)
    compiled._cache = KernelCache(function)
    return cast(F, compiled)
