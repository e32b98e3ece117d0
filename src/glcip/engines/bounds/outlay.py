"""What a node must lay out to activate, if the influence that it takes has a price too."""

import math
from typing import NamedTuple

import numpy as np

from glcip.kernels.arrays import Array
from glcip.kernels.jit import subroutine
from glcip.model.graph import per_node
from glcip.model.numbers import NEVER
from glcip.model.prices import Prices, price
from glcip.model.problem import Problem

# Far more than the rounding error of any sum here, as a share of its terms.
MARGIN = 1e-9
# A curved price is bounded from below by steps, each of this part of what the node lacks.
_PIECES = 8


class Supply(NamedTuple):
    """Lots of influence, by rising price for a unit. A part of a lot may be taken."""

    rate: Array
    amount: Array


class Grains(NamedTuple):
    """By node: what divides all its in-weights, and the least multiple of that which tips it."""

    size: Array
    enough: Array


def grains_of(problem: Problem) -> Grains:
    size = per_node(np.gcd, problem.graph.in_start, problem.graph.in_weight).clip(1)
    return Grains(size, -(-problem.prices.free // size) * size)


@subroutine
def least_outlay(prices: Prices, grains: Grains, node: int, supply: Supply) -> float:
    """A bound on the node's price plus that of the influence it takes. Lots are whole grains."""
    grain, enough, lots = grains.size[node], grains.enough[node], len(supply.rate)
    influence = taken = lot = 0
    spent, best = 0.0, math.inf
    while True:
        while lot < lots and taken + supply.amount[lot] <= influence:
            taken += supply.amount[lot]
            spent += supply.amount[lot] * supply.rate[lot]
            lot += 1
        if influence > enough or (lot == lots and influence > taken):
            return best
        # No influence between this and the following one lays out less than both.
        following, priced_at = max(enough, influence + grain), influence
        if prices.unit_cost[node] == 0:
            for step in range(prices.start[node], prices.start[node + 1]):
                if prices.need[step] > influence:
                    following = (prices.need[step] + grain - 1) // grain * grain
        elif prices.rule.gamma != 1:
            following = influence + max((enough - influence) // grain // _PIECES, 1) * grain
            priced_at = following - grain
        elif lot < lots:
            following = min(max(enough - grain, influence + grain), taken + supply.amount[lot])
        cost = price(prices, node, priced_at)
        if cost < NEVER:
            rest = (influence - taken) * supply.rate[lot] if lot < lots else 0.0
            best = min(best, cost + spent + rest)
        influence = following
