"""Prices with their steps partly sloped, so that annealing is rewarded for nearing a step."""

from typing import NamedTuple

import numpy as np

from glcip.kernels.arrays import Array
from glcip.kernels.jit import hot_kernel, subroutine
from glcip.model.numbers import NEVER
from glcip.model.prices import Prices, price, prices_at
from glcip.model.problem import Problem

_LARGEST_TABLE = 2_000_000


class Energy(NamedTuple):
    # The share of each step that is spread over the influence leading up to it.
    slope: float
    # Stands in for the price of a node that no incentive can activate.
    penalty: float
    # Node i's energies by influence, from `table_start[i]`; empty where they would be too many.
    table_start: Array
    table: Array


def typical_payment(problem: Problem) -> float:
    """The scale of temperatures: the median cost of a node's first step, or of one lost arc."""
    prices, graph = problem.prices, problem.graph
    nodes = np.flatnonzero(prices.free)[:: 1 + problem.nodes // 10_000]
    arc = int(np.median(graph.in_weight[:10_000])) if len(graph.in_weight) else 1
    lack = np.where(prices.unit_cost[nodes] > 0, max(arc, 1), 1)
    costs = prices_at(prices, nodes, (prices.free[nodes] - lack).clip(0))
    costs = costs[costs < NEVER]
    return float(np.median(costs)) if len(costs) else 1.0


def smoothed(problem: Problem, slope: float) -> Energy:
    prices = problem.prices
    dearest = max(prices.cost.max(initial=1), (prices.unit_cost * prices.threshold).max())
    energy = Energy(float(slope), 8.0 * dearest, np.zeros(0, np.int64), np.zeros(0))
    if prices.free.sum(dtype=float) + problem.nodes <= _LARGEST_TABLE:
        start = np.concatenate(([0], np.cumsum(prices.free + 1)))
        energy = energy._replace(table_start=start, table=np.zeros(start[-1]))
        _tabulate(prices, energy)
    return energy


@subroutine
def energy_of(prices: Prices, energy: Energy, node: int, influence: int) -> float:
    if len(energy.table):
        return energy.table[np.uint64(energy.table_start[node] + min(influence, prices.free[node]))]
    return _sloped_price(prices, energy, node, influence)


@subroutine
def _sloped_price(prices: Prices, energy: Energy, node: int, influence: int) -> float:
    if influence >= prices.free[node] or prices.unit_cost[node] > 0:
        return float(price(prices, node, influence))
    cheaper, its_need = 0.0, prices.free[node]
    cost, need = energy.penalty, 0
    for step in range(prices.start[node], prices.start[node + 1]):
        if influence >= prices.need[step]:
            cost, need = float(prices.cost[step]), prices.need[step]
            break
        cheaper, its_need = float(prices.cost[step]), prices.need[step]
    return cost - energy.slope * (cost - cheaper) * (influence - need) / (its_need - need)


@hot_kernel
def _tabulate(prices: Prices, energy: Energy) -> None:
    for node in range(len(prices.free)):
        for influence in range(prices.free[node] + 1):
            at = energy.table_start[node] + influence
            energy.table[at] = _sloped_price(prices, energy, node, influence)
