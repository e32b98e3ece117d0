"""The price of a node: the cost of the cheapest incentive that activates it, given its influence.

Γ, rounding and every kind of incentive menu end here. The engines see only integer prices, which
never rise with influence.
"""

import math
from typing import NamedTuple

import numpy as np

from glcip.kernels.arrays import Array
from glcip.kernels.jit import hot_kernel, subroutine
from glcip.model.graph import incoming_weight
from glcip.model.instance import MENU_ONLY, Instance, Menus
from glcip.model.numbers import NEVER, POWER_TOLERANCE


class Rule(NamedTuple):
    """How influence counts towards a threshold."""

    gamma: float
    scale: int
    rounded: bool


class Prices(NamedTuple):
    """Each node's price, as a step function of its influence or by the unit.

    Node i costs nothing from influence `free[i]`, which is its incoming weight plus one if it never
    does. Below that, its steps `start[i]:start[i + 1]` have strictly rising costs and falling
    needs. A node with a positive `unit_cost` has no steps, and pays for what it lacks of its
    threshold.
    """

    free: Array
    start: Array
    need: Array
    cost: Array
    unit_cost: Array
    threshold: Array
    # Influence that such a node has had already, from outside a reduced problem.
    granted: Array
    rule: Rule


def rule_of(instance: Instance, gamma: float) -> Rule:
    return Rule(float(gamma), int(instance.scale), bool(instance.rounded))


def effective_thresholds(instance: Instance) -> Array:
    """Thresholds, with 0 for the nodes that are active from the start."""
    return np.where(instance.already_active, 0, instance.threshold)


def build_prices(instance: Instance, gamma: float) -> Prices:
    graph, menus = instance.graph, instance.menus
    prices = Prices(
        free=np.zeros(instance.nodes, np.int64),
        start=np.zeros(instance.nodes + 1, np.int64),
        need=np.zeros(len(menus.amount), np.int64),
        cost=np.zeros(len(menus.amount), np.int64),
        unit_cost=menus.unit_cost.clip(0),
        threshold=effective_thresholds(instance),
        granted=np.zeros(instance.nodes, np.int64),
        rule=rule_of(instance, gamma),
    )
    _fill_steps(prices, menus, incoming_weight(graph))
    steps = prices.start[-1]
    return prices._replace(need=prices.need[:steps].copy(), cost=prices.cost[:steps].copy())


@subroutine
def effect(rule: Rule, influence: int) -> int:
    """What the influence is worth against a threshold, in whole scaled units."""
    if rule.gamma == 1.0:
        return influence + (rule.scale // 2 if rule.rounded else 0)
    worth = math.pow(influence / rule.scale, rule.gamma) * rule.scale * (1 + POWER_TOLERANCE)
    return int(min(worth + (rule.scale / 2 if rule.rounded else 0.0), float(NEVER)))


@subroutine
def price(prices: Prices, node: int, influence: int) -> int:
    """The least cost of activating the node at this influence, or `NEVER`."""
    if influence >= prices.free[node]:
        return 0
    for step in range(prices.start[node], prices.start[node + 1]):
        if influence >= prices.need[step]:
            return prices.cost[step]
    if prices.unit_cost[node] > 0:
        worth = effect(prices.rule, influence + prices.granted[node])
        return prices.unit_cost[node] * (prices.threshold[node] - worth)
    return NEVER


def prices_at(prices: Prices, nodes: Array, influences: Array) -> Array:
    """`price` for many pairs of a node and an influence."""
    found = np.empty(len(nodes), np.int64)
    _look_up(prices, np.array(nodes, np.int32), np.array(influences, np.int64), found)
    return found


@hot_kernel
def _look_up(prices: Prices, nodes: Array, influences: Array, found: Array) -> None:
    for at in range(len(nodes)):
        found[at] = price(prices, nodes[at], influences[at])


@subroutine
def cheapest_amount(prices: Prices, menus: Menus, node: int, influence: int) -> int:
    """The incentive behind a finite price: the smallest among the cheapest that suffice."""
    lack = prices.threshold[node] - effect(prices.rule, influence)
    if lack <= 0 or menus.unit_cost[node] != MENU_ONLY:
        return max(lack, 0)
    amount, cost = 0, NEVER
    for level in range(menus.start[node], menus.start[node + 1]):
        if menus.amount[level] >= lack and menus.cost[level] < cost:
            amount, cost = menus.amount[level], menus.cost[level]
    return amount


@subroutine
def least_influence(rule: Rule, lack: int, most: int) -> int:
    """The least influence worth `lack`, or `most + 1`, by testing the rule on integers."""
    low, high = 0, most + 1
    while low < high:
        middle = (low + high) // 2
        if effect(rule, middle) >= lack:
            high = middle
        else:
            low = middle + 1
    return low


@hot_kernel
def _fill_steps(prices: Prices, menus: Menus, incoming: Array) -> None:
    end = 0
    for node in range(len(incoming)):
        threshold = prices.threshold[node]
        free = least_influence(prices.rule, threshold, incoming[node])
        first = end
        for level in range(menus.start[node], menus.start[node + 1]):
            need = least_influence(prices.rule, threshold - menus.amount[level], incoming[node])
            cost = menus.cost[level]
            while end > first and prices.cost[end - 1] >= cost:
                end -= 1  # a larger incentive that costs no more replaces the smaller ones
            if cost == 0:
                free = need
            elif need < (prices.need[end - 1] if end > first else free):
                prices.need[end], prices.cost[end] = need, cost
                end += 1
        prices.free[node] = 0 if menus.unit_cost[node] == 0 else free
        prices.start[node + 1] = end
