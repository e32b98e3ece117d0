"""The linear relaxation, by an augmented Lagrangian that is minimised one node at a time.

The method is approximate, but its bounds are not: they come from the Lagrangian itself, which is a
valid bound for any duals that are not negative.
"""

from typing import NamedTuple

import numpy as np

from glcip.covering.columns import Columns
from glcip.covering.rows import Rows
from glcip.model.jit import approximate_kernel, hot_kernel, subroutine
from glcip.model.numbers import Array

_DUAL_STEP = 0.2
# A row with less slack than this is expected to resist a step.
_NEARLY_TIGHT = 0.05


class Entries(NamedTuple):
    """The rows' entries, by node."""

    start: Array
    row: Array
    mask: Array


class _Scratch(NamedTuple):
    # By row: the left side, the penalty, and the dual that the present violation would give.
    activity: Array
    penalty: Array
    pressure: Array
    dual_sum: Array
    # For one node: its entries under pressure, and its columns' reduced costs.
    masks: Array
    duals: Array
    reduced: Array


def entries_by_node(rows: Rows, nodes: int) -> Entries:
    entries = Entries(
        np.zeros(nodes + 1, np.int64), np.empty_like(rows.node), np.empty_like(rows.mask)
    )
    entries.start[1:] = np.bincount(rows.node, minlength=nodes).cumsum()
    _transpose(rows, entries, entries.start.copy())
    return entries


@hot_kernel
def _transpose(rows: Rows, entries: Entries, place: Array) -> None:
    for row in range(len(rows.rhs)):
        for entry in range(rows.start[row], rows.start[row + 1]):
            at = place[rows.node[entry]]
            place[rows.node[entry]] += 1
            entries.row[at], entries.mask[at] = row, rows.mask[entry]


def descend(
    columns: Columns, rows: Rows, entries: Entries, penalty: Array, sweeps: int
) -> tuple[Array, Array]:
    """Improve the columns' weights and the rows' duals; returns mean duals, and left sides."""
    count, longest = len(rows.rhs), int(np.diff(entries.start).max())
    scratch = _Scratch(
        np.zeros(count),
        penalty,
        np.zeros(count),
        np.zeros(count),
        np.empty(longest, np.int32),
        np.empty(longest, np.float32),
        np.empty(int(np.diff(columns.start).max())),
    )
    _descend(columns, rows, entries, scratch, sweeps)
    return scratch.dual_sum / (sweeps - sweeps // 2), scratch.activity


@subroutine
def _shift_weight(columns: Columns, entries: Entries, scratch: _Scratch, node: int) -> bool:
    """Move weight from the node's worst column in use to its best, as far as that pays."""
    one = np.uint64(1)
    begin, end = np.uint64(entries.start[node]), np.uint64(entries.start[node + 1])
    pressed = np.uint64(0)
    for entry in range(begin, end):
        pressure = scratch.pressure[np.uint32(entries.row[entry])]
        scratch.masks[pressed], scratch.duals[pressed] = entries.mask[entry], pressure
        pressed += one if pressure > 0 else np.uint64(0)
    best, worst, least, most = 0, 0, np.inf, -np.inf
    for column in range(columns.start[node], columns.start[node + 1]):
        mask, earned = columns.mask[column], np.float32(0)
        for at in range(pressed):
            earned += (
                scratch.duals[at] if np.int32(mask & scratch.masks[at]) == 0 else np.float32(0)
            )
        reduced = columns.cost[column] - earned
        if reduced < least:
            best, least = column, reduced
        if reduced > most and columns.weight[column] > 0:
            worst, most = column, reduced
    if most - least < 1e-6:
        return False
    rising, falling = columns.mask[best], columns.mask[worst]
    curvature = 1e-12
    for entry in range(begin, end):
        mask, row = entries.mask[entry], np.uint32(entries.row[entry])
        differs = (mask & rising == 0) != (mask & falling == 0)
        curvature += scratch.penalty[row] * (
            differs & (scratch.pressure[row] > -_NEARLY_TIGHT * scratch.penalty[row])
        )
    step = min(columns.weight[worst], (most - least) / curvature)
    columns.weight[best] += step
    columns.weight[worst] -= step
    for entry in range(begin, end):
        mask, row = entries.mask[entry], np.uint32(entries.row[entry])
        change = step * (np.int64(mask & rising == 0) - np.int64(mask & falling == 0))
        scratch.pressure[row] -= change * scratch.penalty[row]
    return True


@approximate_kernel
def _descend(
    columns: Columns, rows: Rows, entries: Entries, scratch: _Scratch, sweeps: int
) -> None:
    nodes = len(entries.start) - 1
    for node in range(nodes):
        for column in range(columns.start[node], columns.start[node + 1]):
            if columns.weight[column] > 0:
                for entry in range(entries.start[node], entries.start[node + 1]):
                    avoids = columns.mask[column] & entries.mask[entry] == 0
                    scratch.activity[entries.row[entry]] += columns.weight[column] * avoids
    for row in range(len(rows.rhs)):
        violation = rows.rhs[row] - scratch.activity[row]
        scratch.pressure[row] = rows.dual[row] + scratch.penalty[row] * violation
    for sweep in range(sweeps):
        for node in range(nodes):
            if columns.start[node + 1] - columns.start[node] > 1:
                for _ in range(2):
                    if not _shift_weight(columns, entries, scratch, node):
                        break
        for row in range(len(rows.rhs)):
            change = _DUAL_STEP * (max(scratch.pressure[row], 0.0) - rows.dual[row])
            rows.dual[row] += change
            scratch.pressure[row] += change
            scratch.dual_sum[row] += max(rows.dual[row], 0.0) * (sweep >= sweeps // 2)
    for row in range(len(rows.rhs)):
        violation = (scratch.pressure[row] - rows.dual[row]) / scratch.penalty[row]
        scratch.activity[row] = rows.rhs[row] - violation


def lagrangian(columns: Columns, rows: Rows, entries: Entries, duals: Array) -> tuple[float, Array]:
    """A valid bound, and by how much choosing each column would raise it."""
    regret = columns.cost.copy()
    earned = float(rows.rhs @ duals)
    least, magnitude = _price(columns, entries, duals, regret)
    # Far more than the rounding errors of these sums can come to.
    return earned + least - 1e-9 * (earned + magnitude), regret


@hot_kernel
def _price(columns: Columns, entries: Entries, duals: Array, regret: Array) -> tuple[float, float]:
    total = magnitude = 0.0
    for node in range(len(entries.start) - 1):
        begin, end = np.uint64(columns.start[node]), np.uint64(columns.start[node + 1])
        for entry in range(entries.start[node], entries.start[node + 1]):
            mask, dual = entries.mask[entry], duals[entries.row[entry]]
            if dual > 0:
                magnitude += dual
                for column in range(begin, end):
                    regret[column] -= dual if np.int32(columns.mask[column] & mask) == 0 else 0.0
        least = regret[begin]
        for column in range(begin, end):
            least = min(least, regret[column])
        for column in range(begin, end):
            regret[column] -= least
        total += least
        magnitude += abs(least)
    return total, magnitude


@hot_kernel
def choose_working(
    columns: Columns, regret: Array, within: float, shortlist: Array, chosen: Array
) -> None:
    """Mark the columns in use, and each node's few others of least regret."""
    for node in range(len(columns.start) - 1):
        count, cutoff = 0, within
        for column in range(columns.start[node], columns.start[node + 1]):
            chosen[column] = columns.weight[column] > 0
            if regret[column] < cutoff and not chosen[column]:
                at = min(count, len(shortlist) - 1)
                while at > 0 and regret[shortlist[at - 1]] > regret[column]:
                    shortlist[at] = shortlist[at - 1]
                    at -= 1
                shortlist[at] = column
                count = min(count + 1, len(shortlist))
                if count == len(shortlist):
                    cutoff = regret[shortlist[count - 1]]
        for at in range(count):
            chosen[shortlist[at]] = True
