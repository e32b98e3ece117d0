"""Checking the numbers that a caller passes."""

import math
import os
from numbers import Integral

from glcip.errors import InputError
from glcip.model.numbers import Number, exact, unscaled

_MOST_THREADS = 1024


def whole(value: int, name: str, least: int, most: int) -> int:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}")
    return int(value)


def optional(value: Number | None, name: str) -> Number | None:
    """A plain number that is not negative, or None."""
    if value is None:
        return None
    number = exact(value, name)
    if number < 0:
        raise InputError(f"{name} cannot be negative, as {value} is")
    return unscaled(number.numerator, number.denominator)


def limit_of(value: float | None, name: str) -> float:
    given = None if value == math.inf else optional(value, name)
    return math.inf if given is None else float(given)


def thread_count(threads: int | None) -> int:
    """By default, the cores that this process may use."""
    if threads is not None:
        return whole(threads, "threads", 1, _MOST_THREADS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
