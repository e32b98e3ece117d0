"""Charges from counting influence: active nodes take no more of it than they set free.

Two neighbours that influence each other can use only one of their arcs, so each sets half free.
"""

import numpy as np

from glcip.engines.bounds.outlay import MARGIN, Grains, Supply, least_outlay
from glcip.kernels.arrays import Array
from glcip.kernels.jit import hot_kernel
from glcip.model.graph import Graph
from glcip.model.prices import Prices
from glcip.model.problem import Problem


def counted_charges(problem: Problem, grains: Grains, rate: float, nodes: Array) -> Array:
    """These nodes' charges, if all influence is traded at one rate."""
    charges, supply = np.empty(len(nodes)), Supply(np.full(1, rate), np.zeros(1, np.int64))
    _charge(problem.graph, problem.prices, grains, supply, nodes.astype(np.int32), charges)
    return charges


@hot_kernel
def _charge(
    graph: Graph, prices: Prices, grains: Grains, supply: Supply, nodes: Array, charges: Array
) -> None:
    for at in range(len(nodes)):
        node = nodes[at]
        into, last = graph.in_start[node], graph.in_start[node + 1]
        supply.amount[0], set_free = 0, 0.0
        for arc in range(into, last):
            supply.amount[0] += graph.in_weight[arc]
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            other = graph.out_node[arc]
            while into < last and graph.in_node[into] < other:
                into += 1
            gives = min(graph.out_weight[arc], grains.enough[other])
            if into < last and graph.in_node[into] == other:
                set_free += max(gives, min(graph.in_weight[into], grains.enough[node])) / 2
            else:
                set_free += gives
        outlay = least_outlay(prices, grains, node, supply)
        charges[at] = outlay * (1 - MARGIN) - supply.rate[0] * set_free * (1 + MARGIN)
