"""How hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from tsnotes.core.kernel_cache import cached

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "fastmath": False}


def kernel(function: F) -> F:
    """Compile with numba, cached on disk, in exact IEEE arithmetic."""
    return cast(F, cached(function, _OPTIONS))


def in_place_kernel(function: F) -> F:
    """Like `kernel`, for a function that makes no array: its caller gives it room to write in.

    It counts no references to arrays, so it compiles and runs faster. Nothing that it calls may
    make an array either, and `inlined` helpers may not return one.
    """
    return cast(F, cached(function, _OPTIONS | {"_nrt": False}))


def vector_kernel(function: F) -> F:
    """Like `kernel`, but sums may be reordered for SIMD. NaN and infinity keep their meaning.

    Each compiled copy may round differently, so there must be only one. Call it from Python alone,
    with arguments of one type (a read-only array is another type), and let it call no kernel.
    """
    return cast(F, cached(function, _OPTIONS | {"fastmath": {"reassoc", "contract", "nsz"}}))


def pasted(function: F) -> F:
    """Paste into each kernel that calls it, which saves handing its arrays over.

    That compiles faster than `inlined` only for a helper that has one caller and many arrays.
    """
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))


def inlined(function: F) -> F:
    """Leave as plain Python, but let kernels call it. It is compiled once for all its callers."""
    return cast(F, register_jitable(error_model="numpy")(function))
