"""What to branch on: whether a node is active, or whether it is paid more than some cost."""

from typing import NamedTuple

import numpy as np

from glcip.covering.columns import STAYS_OUT, Columns
from glcip.model.graph import owners
from glcip.model.numbers import Array


class Split(NamedTuple):
    """The node's level is at most `level`, or above it; `share` of its weight is above."""

    node: int
    level: float
    share: float

    def sides(self, columns: Columns) -> tuple[Array, Array]:
        """The columns that each child keeps."""
        own = slice(columns.start[self.node], columns.start[self.node + 1])
        down, up = np.ones((2, len(columns.mask)), bool)
        up[own] = levels(columns.mask[own], columns.cost[own]) > self.level
        down[own] = ~up[own]
        return down, up


def levels(masks: Array, costs: Array) -> Array:
    """A column's level is its cost, or -1 for staying out."""
    return np.where(masks == STAYS_OUT, -1.0, costs)


def fractional_splits(columns: Columns) -> list[Split]:
    used = np.flatnonzero(columns.weight > 0)
    nodes = np.searchsorted(columns.start, used, "right") - 1
    its_levels = levels(columns.mask[used], columns.cost[used])
    order = np.lexsort((its_levels, nodes))
    nodes, its_levels = nodes[order], its_levels[order]
    above = nodes + 1 - np.cumsum(columns.weight[used][order])
    steps = np.flatnonzero((np.diff(nodes) == 0) & (np.diff(its_levels) > 0))
    steps = steps[(above[steps] > 0.01) & (above[steps] < 0.99)]
    return list(
        map(Split, nodes[steps].tolist(), its_levels[steps].tolist(), above[steps].tolist())
    )


def any_split(columns: Columns, regret: Array) -> Split | None:
    """For a solution without fractions: set apart the other level that it would least regret."""
    its_levels = levels(columns.mask, columns.cost)
    nodes = owners(columns.start)
    chosen = heaviest_levels(columns)[nodes]
    others = np.flatnonzero(its_levels != chosen)
    if not len(others):
        return None
    column = others[regret[others].argmin()]
    return Split(int(nodes[column]), float(min(its_levels[column], chosen[column])), 0.5)


def heaviest_levels(columns: Columns) -> Array:
    """The level of each node's column of most weight."""
    used = np.flatnonzero(columns.weight > 0)
    used = used[np.argsort(columns.weight[used], kind="stable")]
    heaviest = np.zeros(len(columns.start) - 1, np.int64)
    np.maximum.at(heaviest, np.searchsorted(columns.start, used, "right") - 1, np.arange(len(used)))
    return levels(columns.mask[used[heaviest]], columns.cost[used[heaviest]])


class PseudoCosts:
    """The mean gain in bound, for each unit of weight moved, of each side of each split."""

    def __init__(self) -> None:
        self._seen: dict[tuple[int, float], list[float]] = {}
        self._overall = [1.0, 1.0, 1.0, 1.0]

    def record(self, split: Split, side: int, gain: float) -> None:
        moved = max(1 - split.share if side else split.share, 0.1)
        for tally in (self._seen.setdefault(split[:2], [0.0] * 4), self._overall):
            tally[side] += max(gain, 0) / moved
            tally[2 + side] += 1

    def score(self, split: Split) -> float:
        tally = self._seen.get(split[:2])
        down, up, downs, ups = tally if tally and min(tally[2:]) else self._overall
        return (split.share * down / downs + 1e-9) * ((1 - split.share) * up / ups + 1e-9)
