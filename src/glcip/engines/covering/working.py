"""A subproblem's columns: the range that each node may use, and the few that the LP works on."""

from typing import NamedTuple

import numpy as np

from glcip.engines.covering.columns import Columns, Slots
from glcip.kernels.arrays import Array
from glcip.kernels.jit import hot_kernel, subroutine
from glcip.kernels.vectors import (
    HUGE,
    WIDTH,
    Floats,
    Masks,
    avoiding,
    every,
    load,
    load_masks,
    plus,
    plus_where,
    store,
    times,
    total,
    unsigned,
    where,
)


class Working(NamedTuple):
    # Node i may use the columns `first[i]:last[i]`.
    first: Array
    last: Array
    # It has `WIDTH` lanes, each with a column and its weight. Column -1 is none.
    column: Array
    weight: Array

    def copy(self) -> "Working":
        return Working(*(part.copy() for part in self))


class Filled(NamedTuple):
    """The mask, cost and weight in each lane. The weights are the subproblem's own array."""

    mask: Array
    cost: Array
    weight: Array


def filled(columns: Columns, working: Working) -> Filled:
    """Empty the lanes of columns that are out of range, and scale each node's weights to 1."""
    lanes = Filled(np.empty_like(working.column), np.empty_like(working.weight), working.weight)
    _fill(columns, working, lanes)
    return lanes


@hot_kernel
def _fill(columns: Columns, working: Working, lanes: Filled) -> None:
    for node in range(len(working.first)):
        at, first, last = node * WIDTH, working.first[node], working.last[node]
        for lane in range(at, at + WIDTH):
            working.weight[lane] *= first <= working.column[lane] < last
        weight = total(load(working.weight, at))
        if weight < 1e-6:
            working.column[at], working.weight[at], weight = first, 1, np.float32(1)
        store(working.weight, at, times(load(working.weight, at), every(1 / weight)))
        for lane in range(at, at + WIDTH):
            column = working.column[lane]
            is_allowed = first <= column < last
            lanes.mask[lane] = columns.mask[unsigned(max(column, 0))]
            lanes.cost[lane] = columns.cost[unsigned(column)] if is_allowed else HUGE


@subroutine
def weight_avoiding(lanes: Filled, node: int, mask: int) -> float:
    """The weight of the node's columns that have no bit of the mask."""
    masks, weights = load_masks(lanes.mask, node * WIDTH), load(lanes.weight, node * WIDTH)
    return total(where(avoiding(masks, mask), weights, every(0)))


@subroutine
def earnings(columns: Masks, masks: Array, first: int, duals: Array, pairs: int) -> Floats:
    """For each column, the sum of the duals whose masks it avoids. The masks begin at `first`."""
    # Two sums, since each addition waits for the one before.
    even = odd = every(0)
    for pair in range(pairs):
        one, other = unsigned(2 * pair), unsigned(2 * pair + 1)
        even = plus_where(avoiding(columns, masks[unsigned(first) + one]), even, duals[one])
        odd = plus_where(avoiding(columns, masks[unsigned(first) + other]), odd, duals[other])
    return plus(even, odd)


def slot_weights(slots: Slots, lanes: Filled) -> Array:
    """The weight of the columns that use each slot."""
    weights = np.empty(len(slots.node), np.float32)
    _weigh_slots(slots.start, lanes, weights)
    return weights


@hot_kernel
def _weigh_slots(start: Array, lanes: Filled, weights: Array) -> None:
    for node in range(len(start) - 1):
        masks, own = load_masks(lanes.mask, node * WIDTH), load(lanes.weight, node * WIDTH)
        for slot in range(start[node], start[node + 1]):
            weights[slot] = total(where(avoiding(masks, 1 << slot - start[node]), every(0), own))


def level_weights(columns: Columns, working: Working) -> Array:
    return np.bincount(columns.level[working.column], working.weight, len(columns.level_cost))
