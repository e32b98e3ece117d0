"""Between users' decimals and the integers that the engines work on."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from glcip.errors import InputError
from glcip.kernels.arrays import Array

Number = int | float

# Stands for "cannot be paid for" and "no plan yet". Two of them add up without overflow.
NEVER = 2**61
# A scaled weight, threshold, incentive or cost stays below this, so a float prints it exactly.
MAX_VALUE = 10**15
# A node's incoming weight, and the cost of paying everyone fully, stay below this once scaled.
MAX_SUM = 10**18
# For Γ ≠ 1 the power is taken in floats and raised by this share, so that 0.7² reaches 0.49.
POWER_TOLERANCE = 1e-13


def exact(value: Number | str | Decimal | Fraction, name: str) -> Fraction:
    """The value as it was typed: 0.07 is 7/100, not the nearest float."""
    try:
        return Fraction(str(value))
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{name} must be a finite number, not {value!r}") from None


def unscaled(value: int, scale: int) -> Number:
    """A scaled integer in the user's units: an int where it is whole."""
    whole, rest = divmod(int(value), scale)
    return int(value) / scale if rest else whole


def frozen(values: Any, dtype: type) -> Array:
    """The values as a contiguous array that cannot be written to."""
    array: Array = np.ascontiguousarray(values, dtype=dtype).view()
    array.flags.writeable = False
    return array
