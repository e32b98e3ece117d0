"""Annealing over activation orders.

Each chosen node has a real position. A move lifts one node out and puts it back, or another in its
stead, into a gap between its neighbours drawn with Boltzmann probability.
"""

import math
from typing import NamedTuple

import numpy as np

from glcip.heuristics.random_numbers import below, uniform
from glcip.heuristics.smoothing import Energy, energy_of
from glcip.model.graph import Graph
from glcip.model.jit import hot_kernel, subroutine
from glcip.model.numbers import Array
from glcip.model.prices import Prices, price
from glcip.model.problem import Problem
from glcip.model.sorting import sort_by_key

_OUTSIDE = math.inf
# A node of higher degree is moved proportionally less often, so that hubs cost no more than others.
_USUAL_DEGREE = 64
_WORK_PER_NEIGHBOUR = 32
_WORK_PER_MOVE = 60
# Up to this many nodes the best order is copied whenever it is met.
_WATCHED_NODES = 2000
_COST, _BEST_COST, _WORK, _MOVES = range(4)


class Neighbours(NamedTuple):
    """Each node's neighbours either way, with the weight it receives from and gives to each."""

    start: Array
    node: Array
    receives: Array
    gives: Array


class _Order(NamedTuple):
    registers: Array
    position: Array
    best_position: Array
    # The influence from chosen nodes at earlier positions; all of it, for a node outside.
    influence: Array
    # The chosen nodes come first.
    members: Array
    member_place: Array
    # Scratch: one node's neighbours by position, and the energy of each gap between them.
    arcs: Array
    keys: Array
    gaps: Array


def neighbours_of(graph: Graph) -> Neighbours:
    room = 2 * len(graph.out_node)
    merged = Neighbours(
        np.zeros(len(graph.out_start), np.int64),
        np.empty(room, np.int32),
        np.empty(room, np.int64),
        np.empty(room, np.int64),
    )
    _merge(graph, merged)
    return merged


@hot_kernel
def _merge(graph: Graph, merged: Neighbours) -> None:
    nodes, end = len(merged.start) - 1, 0
    for node in range(nodes):
        out, into = graph.out_start[node], graph.in_start[node]
        while True:
            head = graph.out_node[out] if out < graph.out_start[node + 1] else nodes
            tail = graph.in_node[into] if into < graph.in_start[node + 1] else nodes
            other = min(head, tail)
            if other == nodes:
                break
            merged.node[end] = other
            merged.gives[end] = graph.out_weight[out] if head == other else 0
            merged.receives[end] = graph.in_weight[into] if tail == other else 0
            out += head == other
            into += tail == other
            end += 1
        merged.start[node + 1] = end


class Annealer:
    """An order of exactly `target` nodes, and the best one met since it was adopted."""

    def __init__(self, problem: Problem, neighbours: Neighbours, energy: Energy, random: Array):
        self._problem, self._neighbours = problem, neighbours
        self.energy, self._random = energy, random
        nodes, degree = problem.nodes, int(np.diff(neighbours.start).max())
        self._order = _Order(
            registers=np.zeros(4),
            position=np.zeros(nodes),
            best_position=np.zeros(nodes),
            influence=np.zeros(nodes, np.int64),
            members=np.zeros(nodes, np.int32),
            member_place=np.zeros(nodes, np.int32),
            arcs=np.zeros(degree, np.int64),
            keys=np.zeros(degree),
            gaps=np.zeros(degree + 1),
        )

    @property
    def best_cost(self) -> float:
        return float(self._order.registers[_BEST_COST])

    @property
    def moves_made(self) -> int:
        return int(self._order.registers[_MOVES])

    def adopt(self, order: Array) -> None:
        state, chosen = self._order, order[: self._problem.target]
        state.position[:] = _OUTSIDE
        state.position[chosen] = np.arange(len(chosen))
        state.members[:] = np.concatenate((chosen, np.flatnonzero(state.position == _OUTSIDE)))
        state.member_place[state.members] = np.arange(len(state.members))
        state.best_position[:] = state.position
        _count_influence(self._neighbours, self._problem.prices, self.energy, state)

    def best_order(self) -> Array:
        return np.argsort(self._order.best_position)[: self._problem.target]

    def anneal(self, temperature: float, work: int) -> int:
        problem, state = self._problem, self._order
        state.registers[_WORK] = 0
        goal = (problem.target, float(temperature), float(work))
        _anneal(self._neighbours, problem.prices, self.energy, state, goal, self._random)
        if state.registers[_COST] < state.registers[_BEST_COST]:
            state.registers[_BEST_COST] = state.registers[_COST]
            state.best_position[:] = state.position
        return int(state.registers[_WORK])


@subroutine
def _cost(prices: Prices, energy: Energy, node: int, influence: int) -> float:
    return min(float(price(prices, node, influence)), energy.penalty)


@hot_kernel
def _count_influence(neighbours: Neighbours, prices: Prices, energy: Energy, order: _Order) -> None:
    total = 0.0
    for node in range(len(order.position)):
        influence = 0
        for arc in range(neighbours.start[node], neighbours.start[node + 1]):
            if order.position[neighbours.node[arc]] < order.position[node]:
                influence += neighbours.receives[arc]
        order.influence[node] = influence
        if order.position[node] != _OUTSIDE:
            total += _cost(prices, energy, node, influence)
    order.registers[_COST] = order.registers[_BEST_COST] = total


@subroutine
def _weigh_gaps(
    neighbours: Neighbours, prices: Prices, energy: Energy, order: _Order, node: int
) -> int:
    """Sort the node's chosen neighbours, and find what each gap adds to an order without it."""
    count = 0
    for arc in range(neighbours.start[node], neighbours.start[node + 1]):
        order.arcs[count], order.keys[count] = arc, order.position[neighbours.node[arc]]
        count += order.keys[count] != _OUTSIDE
    sort_by_key(order.keys, order.arcs, count)
    received, forgone = 0, 0.0
    order.gaps[0] = energy_of(prices, energy, node, received)
    for at in range(count):
        arc = order.arcs[at]
        other, given = neighbours.node[arc], neighbours.gives[arc]
        without = order.influence[other] - given * (order.position[node] < order.keys[at])
        forgone += energy_of(prices, energy, other, without)
        forgone -= energy_of(prices, energy, other, without + given)
        received += neighbours.receives[arc]
        order.gaps[at + 1] = energy_of(prices, energy, node, received) + forgone
    for at in range(count + 1):
        order.gaps[at] -= forgone
    order.registers[_WORK] += _WORK_PER_NEIGHBOUR * count + _WORK_PER_MOVE
    return count


@subroutine
def _draw_position(
    order: _Order, count: int, temperature: float, random: Array
) -> tuple[float, float]:
    """A position in a gap drawn by its Boltzmann weight, and the free energy of all gaps."""
    least = order.gaps[0]
    for at in range(1, count + 1):
        least = min(least, order.gaps[at])
    total = 0.0
    for at in range(count + 1):
        # (1 - x/16)^16 is close enough to exp(-x), and much faster.
        weight = max(0.0, 1 - (order.gaps[at] - least) / (16 * temperature)) ** 2
        weight *= weight
        weight *= weight
        total += weight * weight
        order.gaps[at] = total
    drawn, gap = uniform(random) * total, 0
    for at in range(count):
        gap += order.gaps[at] <= drawn
    low = order.keys[gap - 1] if gap else (order.keys[0] if count else 0.0) - 16
    high = order.keys[gap] if gap < count else low + 16
    position = low + (high - low) * (0.25 + 0.5 * uniform(random))
    return (position if low < position < high else math.nan), least - temperature * math.log(total)


@subroutine
def _move(
    neighbours: Neighbours, prices: Prices, energy: Energy, order: _Order, node: int, to: float
) -> None:
    was, influence, change = order.position[node], 0, 0.0
    for arc in range(neighbours.start[node], neighbours.start[node + 1]):
        other = neighbours.node[arc]
        there = order.position[other]
        influence += neighbours.receives[arc] * (there < to)
        if (to < there) != (was < there):
            before = order.influence[other]
            order.influence[other] += neighbours.gives[arc] * (1 if to < there else -1)
            if there != _OUTSIDE:
                change += _cost(prices, energy, other, order.influence[other])
                change -= _cost(prices, energy, other, before)
    if was != _OUTSIDE:
        change -= _cost(prices, energy, node, order.influence[node])
    if to != _OUTSIDE:
        change += _cost(prices, energy, node, influence)
    order.position[node], order.influence[node] = to, influence
    order.registers[_COST] += change


@subroutine
def _draw_outsider(neighbours: Neighbours, order: _Order, target: int, random: Array) -> int:
    """A node outside the order, more likely one next to it."""
    member = order.members[below(random, target)]
    degree = neighbours.start[member + 1] - neighbours.start[member]
    if degree > 0:
        other = neighbours.node[neighbours.start[member] + below(random, degree)]
        if order.position[other] == _OUTSIDE:
            return other
    return order.members[target + below(random, len(order.members) - target)]


@subroutine
def _is_passed_over(neighbours: Neighbours, node: int, random: Array) -> bool:
    degree = neighbours.start[node + 1] - neighbours.start[node]
    return degree > _USUAL_DEGREE and uniform(random) * degree > _USUAL_DEGREE


@hot_kernel
def _anneal(
    neighbours: Neighbours,
    prices: Prices,
    energy: Energy,
    order: _Order,
    goal: tuple[int, float, float],
    random: Array,
) -> None:
    target, temperature, work = goal
    nodes, registers = len(order.position), order.registers
    while registers[_WORK] < work:
        registers[_WORK] += 10
        node = rival = order.members[int(registers[_MOVES]) % target]
        registers[_MOVES] += 1
        if target < nodes and uniform(random) < 0.5:
            rival = _draw_outsider(neighbours, order, target, random)
        if _is_passed_over(neighbours, node, random) or _is_passed_over(neighbours, rival, random):
            continue
        was, winner, position, to_beat = order.position[node], node, math.nan, math.inf
        # One body serves the node and then its rival, which keeps the compiled code small.
        for turn in range(3):
            mover, to = (node, _OUTSIDE) if turn == 1 else (winner, position)
            if turn == 2 or (turn == 1 and rival != node):
                if math.isnan(to):
                    mover, to, winner = node, was, node
                _move(neighbours, prices, energy, order, mover, to)
            if turn == 0 or (turn == 1 and rival != node):
                contender = rival if turn else node
                count = _weigh_gaps(neighbours, prices, energy, order, contender)
                drawn, free_energy = _draw_position(order, count, temperature, random)
                if free_energy < to_beat:
                    winner, position = contender, drawn
                if rival != node:
                    to_beat = free_energy - temperature * math.log(1 - uniform(random))
        if winner != node:
            here, there = order.member_place[node], order.member_place[winner]
            order.members[here], order.members[there] = winner, node
            order.member_place[winner], order.member_place[node] = here, there
        if nodes <= _WATCHED_NODES and registers[_COST] < registers[_BEST_COST]:
            registers[_BEST_COST] = registers[_COST]
            for other in range(nodes):
                order.best_position[other] = order.position[other]
