"""The search on small networks, with a whole state in SIMD registers, and testing in groups.

A branch may activate several candidates for the price of one. If even that leads to no plan, they
are all refuted together; if it does, the group is split. docs/algorithms.md proves this.
"""

from typing import NamedTuple

import numpy as np

from glcip.engines.search.splitting import by_strength
from glcip.engines.search.subtree import EXHAUSTED, FOUND, PAUSED, Subtree
from glcip.kernels.arrays import Array
from glcip.kernels.jit import hot_kernel, subroutine
from glcip.kernels.lanes import (
    LANES,
    Bytes,
    NodeSet,
    as_set_row,
    at_most,
    at_zero,
    both,
    byte_rows,
    either,
    first,
    has_any,
    load_bytes,
    load_set,
    only_if,
    reduced,
    rest,
    set_rows,
    size,
    store_bytes,
    store_set,
    without,
)
from glcip.model.graph import owners
from glcip.model.problem import Problem

_MOST_LEVELS = 16
# A group limit creeps up while groups are refuted, and drops by many creeps when one is not.
_CREEP, _SETBACK = 0.01, 25
_DEPTH, _WORK, _STATES = range(3)
# Columns of a frame.
_SPENT, _LEVEL, _PAID, _GROUP_SIZE, _LARGEST_GROUP, _PAYMENTS_AFTER = range(6)


class _Tables(NamedTuple):
    # Row i holds the weights of the arcs out of lane i.
    weights: Array
    # The distinct prices, rising, and the largest deficit of each lane that each makes up for.
    cost: Array
    covers: Array


class _Stack(NamedTuple):
    registers: Array
    frames: Array
    # By depth: the influence that each node lacks, the inactive nodes, and the candidates left at
    # the present level.
    deficit: Array
    inactive: Array
    pending: Array
    # By depth and level: the nodes that may not be paid that much.
    banned: Array
    # By payments left after a group: the most nodes that may be active with it.
    group_limit: Array


def fits(problem: Problem) -> bool:
    prices = problem.prices
    return (
        problem.nodes <= LANES
        and not problem.twists
        and not prices.unit_cost.any()
        and 0 < len(np.unique(prices.cost)) <= _MOST_LEVELS
        and prices.free.max() <= 255 * _weight_unit(problem)
    )


def _weight_unit(problem: Problem) -> int:
    return int(np.gcd.reduce(problem.graph.out_weight)) or 1


class DenseExplorer:
    def __init__(self, problem: Problem) -> None:
        graph, prices, unit = problem.graph, problem.prices, _weight_unit(problem)
        self._problem, self.target = problem, problem.target
        free, need = -(-prices.free // unit), -(-prices.need // unit)
        weights = np.zeros((problem.nodes, problem.nodes), np.int64)
        weights[owners(graph.out_start), graph.out_node] = graph.out_weight // unit
        weights = np.minimum(weights, free)
        costs, levels = np.unique(prices.cost, return_inverse=True)
        covers = np.zeros((len(costs), problem.nodes), np.int64)
        covers[levels, owners(prices.start)] = free[owners(prices.start)] - need
        self._node = by_strength(problem)
        self._free, self._weights = free[self._node], weights[self._node][:, self._node]
        self._tables = _Tables(byte_rows(LANES), costs, byte_rows(len(costs)))
        self._tables.weights[: problem.nodes, : problem.nodes] = self._weights
        self._tables.covers[:, : problem.nodes] = np.maximum.accumulate(covers)[:, self._node]
        depths = problem.nodes + 2
        self._stack = _Stack(
            registers=np.zeros(3, np.int64),
            frames=np.zeros((depths, 6), np.int64),
            deficit=byte_rows(depths),
            inactive=set_rows(depths),
            pending=set_rows(depths),
            banned=set_rows(depths * len(costs)),
            group_limit=(24 - 2.0 * np.arange(LANES)).clip(3),
        )
        self._start = np.empty(0, np.int32)

    @property
    def states(self) -> int:
        return int(self._stack.registers[_STATES])

    def load(self, subtree: Subtree) -> None:
        stack, self._start = self._stack, subtree.order
        is_active = np.isin(self._node, subtree.order)
        stack.deficit[0, : len(is_active)] = (self._free - is_active @ self._weights).clip(0)
        stack.inactive[0] = as_set_row(~is_active)
        stack.pending[0] = stack.registers[_DEPTH] = 0
        stack.frames[0] = subtree.spent, -1, 0, 0, LANES, 0
        for level, cost in enumerate(self._tables.cost):
            stack.banned[level] = as_set_row(subtree.caps[self._node] <= cost)

    def advance(self, budget: int, work: int) -> tuple[int, int]:
        self._stack.registers[_WORK] = 0
        problem = self._problem
        if len(self._start) >= self.target:
            self._stack.registers[_DEPTH] = -1
            return (FOUND if self._stack.frames[0, _SPENT] <= budget else EXHAUSTED), 0
        goal = (problem.nodes, problem.nodes - self.target, int(budget), int(work))
        return _explore(self._tables, self._stack, goal), int(self._stack.registers[_WORK])

    def order(self) -> Array:
        paid = self._stack.frames[: self._stack.registers[_DEPTH] + 1, _PAID]
        return np.concatenate((self._start, self._node[paid]))


@subroutine
def _cascade(
    tables: _Tables, deficit: Bytes, inactive: NodeSet, wave: NodeSet, floor: int
) -> tuple[Bytes, NodeSet]:
    """Activate a wave of nodes and all that follow, or stop once only `floor` are inactive."""
    while has_any(wave):
        inactive = without(inactive, wave)
        if size(inactive) <= floor:
            break
        while has_any(wave):
            deficit = reduced(deficit, load_bytes(tables.weights, first(wave)))
            wave = rest(wave)
        wave = both(at_zero(deficit), inactive)
    return deficit, inactive


@subroutine
def _last_payment(
    tables: _Tables, stack: _Stack, deficit: Bytes, inactive: NodeSet, pending: NodeSet, spared: int
) -> int:
    """A candidate that reaches the target by itself, or -1."""
    stack.registers[_STATES] += size(pending)
    stack.registers[_WORK] += 2 * size(pending) + 10
    if has_any(pending) and size(inactive) - 1 <= spared:
        return first(pending)
    tippers = only_if(pending, False)
    while has_any(pending):
        tipped = both(at_most(deficit, load_bytes(tables.weights, first(pending))), inactive)
        tippers = either(tippers, only_if(without(pending, rest(pending)), has_any(tipped)))
        pending = rest(pending)
    group = tippers
    while has_any(tippers):
        alone = not has_any(rest(group))
        floor = spared if alone else spared + (size(inactive) - spared) // 2
        _, left = _cascade(tables, deficit, inactive, group, floor)
        stack.registers[_WORK] += 2 * (size(inactive) - size(left)) + 30
        if size(left) > floor:
            tippers = group = both(tippers, left)
        elif alone:
            return first(group)
        else:
            later = group
            for _ in range(size(group) // 2):
                later = rest(later)
            group = without(group, later)
    return -1


@subroutine
def _candidates(
    tables: _Tables, stack: _Stack, deficit: Bytes, inactive: NodeSet, depth: int, level: int
) -> NodeSet:
    affordable = both(at_most(deficit, load_bytes(tables.covers, level)), inactive)
    return without(affordable, load_set(stack.banned, depth * len(tables.cost) + level))


@subroutine
def _refute(tables: _Tables, stack: _Stack, depth: int, left_inactive: NodeSet) -> None:
    """Ban, at this frame's level and above, all that a failed branch activated."""
    levels = len(tables.cost)
    closure = without(load_set(stack.inactive, depth), left_inactive)
    for row in range(depth * levels + stack.frames[depth, _LEVEL], (depth + 1) * levels):
        store_set(stack.banned, row, either(load_set(stack.banned, row), closure))
    store_set(stack.pending, depth, both(load_set(stack.pending, depth), left_inactive))
    stack.frames[depth, _LARGEST_GROUP] = LANES


@subroutine
def _activate_group(
    tables: _Tables, stack: _Stack, depth: int, nodes: int, spared: int
) -> tuple[Bytes, NodeSet]:
    """Activate the next candidate, and those after it while the active nodes stay few."""
    frames, pending = stack.frames, load_set(stack.pending, depth)
    deficit, before = load_bytes(stack.deficit, depth), load_set(stack.inactive, depth)
    frames[depth, _PAID] = first(pending)
    deficit, inactive = _cascade(tables, deficit, before, without(pending, rest(pending)), spared)
    after, members = frames[depth, _PAYMENTS_AFTER], 1
    floor = max(spared, nodes - int(stack.group_limit[after]) - 1)
    pending = both(pending, inactive)
    while (
        has_any(pending) and size(inactive) - 1 > floor and members < frames[depth, _LARGEST_GROUP]
    ):
        lower, fewer = _cascade(tables, deficit, inactive, without(pending, rest(pending)), floor)
        if size(fewer) <= floor:
            break
        deficit, inactive, pending, members = lower, fewer, both(pending, fewer), members + 1
    if has_any(pending):
        creep = _creep(after) * (1.0 if members > 1 else 0.1)
        stack.group_limit[after] = min(stack.group_limit[after] + creep, nodes - spared)
    frames[depth, _GROUP_SIZE] = members
    stack.registers[_STATES] += members
    stack.registers[_WORK] += 35 + 8 * (size(before) - size(inactive))
    return deficit, inactive


@subroutine
def _creep(payments_after: int) -> float:
    """Branches high in the tree are rare, so each has to teach more."""
    return _CREEP * min(1 + 0.1 * payments_after**2, 20.0)


@subroutine
def _push(stack: _Stack, depth: int, levels: int, deficit: Bytes, inactive: NodeSet) -> None:
    store_bytes(stack.deficit, depth, deficit)
    store_set(stack.inactive, depth, inactive)
    store_set(stack.pending, depth, only_if(inactive, False))
    for row in range(depth * levels, (depth + 1) * levels):
        store_set(stack.banned, row, load_set(stack.banned, row - levels))
    stack.frames[depth, _LEVEL], stack.frames[depth, _LARGEST_GROUP] = -1, LANES


@hot_kernel
def _explore(tables: _Tables, stack: _Stack, goal: tuple[int, int, int, int]) -> int:
    nodes, spared, budget, work = goal
    registers, frames, levels = stack.registers, stack.frames, len(tables.cost)
    depth = max(registers[_DEPTH], 0)
    while registers[_WORK] < work:
        left, level = budget - frames[depth, _SPENT], frames[depth, _LEVEL]
        deficit, inactive = load_bytes(stack.deficit, depth), load_set(stack.inactive, depth)
        pending = load_set(stack.pending, depth)
        while not has_any(pending) and level + 1 < levels and tables.cost[level + 1] <= left:
            level += 1
            pending = _candidates(tables, stack, deficit, inactive, depth, level)
        if not has_any(pending) or tables.cost[level] > left:
            if depth == 0:
                return EXHAUSTED
            depth -= 1
            _refute(tables, stack, depth, inactive)
            continue
        frames[depth, _LEVEL] = level
        store_set(stack.pending, depth, pending)
        left -= tables.cost[level]
        if left < tables.cost[0]:
            frames[depth, _PAID] = _last_payment(tables, stack, deficit, inactive, pending, spared)
            frames[depth, _GROUP_SIZE] = 1
            if frames[depth, _PAID] < 0:
                _refute(tables, stack, depth, without(inactive, pending))
                continue
        else:
            frames[depth, _PAYMENTS_AFTER] = min(left // tables.cost[0], LANES - 1)
            deficit, inactive = _activate_group(tables, stack, depth, nodes, spared)
            if size(inactive) > spared:
                depth += 1
                _push(stack, depth, levels, deficit, inactive)
                frames[depth, _SPENT] = budget - left
                continue
        # The target is reached: by a real plan, or thanks to a group, which is then halved.
        registers[_DEPTH] = depth
        while depth >= 0 and frames[depth, _GROUP_SIZE] == 1:
            depth -= 1
        if depth < 0:
            return FOUND
        frames[depth, _LARGEST_GROUP] = frames[depth, _GROUP_SIZE] // 2
        after = frames[depth, _PAYMENTS_AFTER]
        stack.group_limit[after] -= _SETBACK * _creep(after)
    registers[_DEPTH] = depth
    return PAUSED
