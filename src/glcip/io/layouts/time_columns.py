"""Telling a column of times from nodes and weights, in a table that has no header."""

import re
from itertools import pairwise

import numpy as np

from glcip.kernels.arrays import Array

_CLOCK = re.compile(r"\d{4}[-/]\d\d?[-/]\d\d?([T ].*)?|\d\d?[./]\d\d?[./]\d{4}( .*)?|\d\d?:\d\d.*")
# Unix time from 1979 to 2103, in seconds and in thousandths, millionths and billionths of them.
_EPOCHS = [(3e8 * unit, 4.2e9 * unit) for unit in (1, 1e3, 1e6, 1e9)]
# From this many rows on, a column is not in order by chance.
_ENOUGH_ROWS = 20


def is_clock(cells: list[str]) -> bool:
    """Whether the cells are dates or times of day."""
    return bool(cells) and all(map(_CLOCK.fullmatch, cells))


def starts_with_time(first: list[str], second: list[str], third: list[str]) -> bool | None:
    """Whether three columns are a time and two nodes, as in contact logs. None if it may be so."""
    times = floats_of(first)
    if times is None or len(times) < 2:
        return False
    ends, others = floats_of(second), floats_of(third)
    is_sorted = bool((np.diff(times) >= 0).all())
    # The two ends of arcs share many labels, and seldom within a row.
    as_log, as_list = _overlap(second, third), _overlap(first, second)
    loops = sum(a == b for a, b in zip(second, third, strict=True)) / len(second)
    is_log = as_log >= 0.2 and as_log > 2 * as_list
    if _is_epoch(times) and (ends is None or not _is_epoch(ends)) and (is_sorted or is_log):
        return True
    if not is_sorted or loops > 0.02:
        return False
    if ends is None or others is None:
        return is_log and ends is None and others is None
    largest = max(ends.max(), others.max())
    steps = np.unique(np.diff(np.unique(times)))
    has_beat = len(set(first)) > 2 and times.max() < 2**53 and np.gcd.reduce(steps.astype(int)) > 4
    stands_apart = has_beat or times.min() > 10 * largest or len(times) >= _ENOUGH_ROWS
    if is_log and times.max() > largest and stands_apart:
        return True
    return None if as_log >= 0.5 and as_log >= as_list and len(times) >= _ENOUGH_ROWS else False


def holds_times(cells: list[str], has_repeats: bool) -> bool | None:
    """Whether would-be weights are times. None if they may be.

    Where pairs repeat, the rows are events, and so numbers that only rise are times.
    """
    values = floats_of(cells)
    if values is None or not len(values):
        return False
    if _is_epoch(values) or all(re.fullmatch(r"(19|20)\d\d(0\d|1[012])[0-3]\d", c) for c in cells):
        return True
    if len(set(cells)) > 1 and all(re.fullmatch(r"19[5-9]\d|20[0-4]\d", cell) for cell in cells):
        return True
    rises = sum(a <= b for a, b in pairwise(values.tolist())) >= 0.95 * (len(values) - 1)
    if rises and has_repeats and len(set(cells)) >= 4 and values.max() > 100 * len(values):
        return True
    if rises and len(set(cells)) >= _ENOUGH_ROWS:
        return True if has_repeats else None
    return False


def floats_of(cells: list[str]) -> Array | None:
    try:
        values = np.array(cells, float)
    except ValueError:
        return None
    return values if (abs(values) < 1e300).all() else None


def _is_epoch(values: Array) -> bool:
    """Round numbers, such as 10^9, are more likely amounts."""
    within = any(low <= np.quantile(values, 0.1) and values.max() <= high for low, high in _EPOCHS)
    return within and len(set(values.tolist())) > 1 and bool((values % 10**7).any())


def _overlap(first: list[str], second: list[str]) -> float:
    return len(set(first) & set(second)) / len({*first, *second})
