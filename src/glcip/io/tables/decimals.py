"""Recovering the decimals that floats were typed as, and putting floats on a decimal grid."""

import math
from collections.abc import Callable

import numpy as np

from glcip.kernels.arrays import Array

# A fraction with more significant digits is taken for a rounded float, such as 1/3.
DIGITS = 12
MAX_DECIMALS = 18
# Up to 10^22 these are exact, so that dividing by one rounds just as reading a decimal does.
_POWERS = np.array([float(10**power) for power in range(23)])


def shortened(values: Array) -> Array:
    """The values rounded to `DIGITS` significant digits; whole numbers stay."""
    exponents = np.floor(np.log10(values.clip(1e-30, None))).astype(np.int64)
    powers = _POWERS[(DIGITS - 1 - exponents).clip(0, len(_POWERS) - 1)]
    return np.rint(values * powers) / powers


def denoised(values: Array) -> Array:
    """Products of short decimals without their float error: 3 × 0.1 is 0.3."""
    short = shortened(values)
    return np.where(abs(short - values) <= 1e-15 * values, short, values)


def hundredths(values: Array, where: Array) -> Array:
    return np.where(where, denoised(np.nan_to_num(values) / 100), values)


def decimals_of(values: Array) -> int | None:
    """The decimals that hold all the values exactly, or None if some value is not short."""
    rest = values[values != np.rint(values)]
    if any((shortened(part) != part).any() for part in (rest[:1000], rest)):
        return None
    for decimals in range(MAX_DECIMALS + 1):
        rest = rest[~on_grid(rest, decimals)]
        if not len(rest):
            return decimals
    return None


def on_grid(values: Array, decimals: int) -> Array:
    return np.asarray(np.rint(values * _POWERS[decimals]) / _POWERS[decimals] == values)


def to_grid(values: Array, decimals: int, rounding: Callable[[Array], Array]) -> Array:
    """Whole units of 10^-decimals; only the values that are off the grid meet `rounding`."""
    scaled = values * _POWERS[decimals]
    units = np.rint(scaled)
    off = units / _POWERS[decimals] != values
    units[off] = rounding(scaled[off])
    return np.asarray(units, np.int64)


def room(value: float, limit: float) -> int:
    """The most decimals, perhaps negative, at which the value stays within the limit."""
    if value * 10.0**MAX_DECIMALS <= limit:
        return MAX_DECIMALS
    return math.floor(math.log10(limit / value))


def significant(value: float, digits: int) -> int:
    """The decimals that give the value this many significant digits."""
    decimals = digits - 1 - math.floor(math.log10(value)) if value > 0 else 0
    return min(max(decimals, 0), MAX_DECIMALS)
