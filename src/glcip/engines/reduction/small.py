"""Components of a few nodes, by a recursion over their subsets."""

import numpy as np

from glcip.kernels.arrays import Array
from glcip.kernels.jit import hot_kernel
from glcip.model.graph import Graph
from glcip.model.numbers import NEVER
from glcip.model.prices import Prices, price
from glcip.model.problem import Problem

MOST_NODES = 8


def solve_small(problem: Problem, spans: Array, payments: Array) -> None:
    """Fill in the cheapest payments of each component, given as a row of first node and end."""
    _solve(problem.graph, problem.prices, spans, payments, np.empty((2**MOST_NODES, 2), np.int64))


@hot_kernel
def _solve(graph: Graph, prices: Prices, spans: Array, payments: Array, best: Array) -> None:
    for span in range(len(spans)):
        first, size = spans[span, 0], spans[span, 1] - spans[span, 0]
        best[0, 0] = 0
        for subset in range(1, 1 << size):
            best[subset, 0] = NEVER
            for last in range(size):
                if subset >> last & 1:
                    node, influence = first + last, 0
                    for arc in range(graph.in_start[node], graph.in_start[node + 1]):
                        influence += graph.in_weight[arc] * (
                            subset >> (graph.in_node[arc] - first) & 1
                        )
                    cost = best[subset ^ 1 << last, 0] + price(prices, node, influence)
                    if cost < best[subset, 0]:
                        best[subset, 0], best[subset, 1] = cost, last
        subset = (1 << size) - 1
        while subset:
            before = subset ^ 1 << best[subset, 1]
            payments[first + best[subset, 1]] = best[subset, 0] - best[before, 0]
            subset = before
