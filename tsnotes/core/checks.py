"""Checks of parameters. Each returns the value in its plain type, or raises ``ValueError``."""

import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any, TypeVar

T = TypeVar("T")


def integer(name: str, value: Any, minimum: int = 1, maximum: int | None = None) -> int:
    """Require a whole number within bounds.

    Examples
    --------
    >>> integer("depth", 2.5)
    Traceback (most recent call last):
    ValueError: depth must be a whole number of at least 1, not 2.5.
    """
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if whole and value >= minimum and (maximum is None or value <= maximum):
        return int(value)
    span = f"of at least {minimum}" if maximum is None else f"from {minimum} to {maximum}"
    raise ValueError(f"{name} must be a whole number {span}, not {value!r}.")


def number(
    name: str, value: Any, low: float = 0.0, high: float = math.inf, *, strict: bool = False
) -> float:
    """Require a finite number from `low` to `high`; `strict` excludes the two ends."""
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        plain = float(value)
        if low < plain < high or (not strict and plain in (low, high)):
            return plain
    if high == math.inf:
        span = f"above {low:g}" if strict else f"of at least {low:g}"
    else:
        span = f"strictly between {low:g} and {high:g}" if strict else f"from {low:g} to {high:g}"
    raise ValueError(f"{name} must be a number {span}, not {value!r}.")


def fraction(name: str, value: Any) -> float:
    """Require a number strictly between 0 and 1."""
    return number(name, value, 0, 1, strict=True)


def choice(name: str, value: T, options: Iterable[Any]) -> T:
    """Require one of the listed options."""
    options = list(options)
    if value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}.")
    return value


def enough(name: str, rows: int, needed: int, purpose: str) -> None:
    """Require at least `needed` rows, and say what they are needed for."""
    if rows < needed:
        raise ValueError(
            f"{name} has {rows} usable rows, but {needed} are needed {purpose}. Pass more data."
        )
