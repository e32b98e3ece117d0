"""Components that are trees of two-way arcs, by a knapsack at each node, leaves first."""

from typing import NamedTuple

import numpy as np

from glcip.engines.reduction.knapsack import GAVE_UP, Knapsack, cheapest_choice, knapsack_for
from glcip.kernels.arrays import Array
from glcip.kernels.jit import hot_kernel, subroutine
from glcip.kernels.sorting import sort_by_key
from glcip.model.graph import Graph
from glcip.model.numbers import NEVER
from glcip.model.prices import Prices, price
from glcip.model.problem import Problem


class _Forest(NamedTuple):
    # The nodes, parents before children, and each one's parent.
    order: Array
    parent: Array
    # What a subtree costs more if its root cannot count on its parent.
    extra: Array
    # By node, for its parent being without and with the grandparent's help: whether it goes first.
    goes_first: Array
    # For one node: the arcs from its children, and their cost for each unit of weight.
    arcs: Array
    rates: Array


def are_trees(graph: Graph, spans: Array) -> Array:
    """For each strongly connected span of nodes, whether it is a tree."""
    first, end = spans.T
    has_size = graph.in_start[end] - graph.in_start[first] == 2 * (end - first - 1)
    for span in np.flatnonzero(has_size):
        nodes, arcs = slice(first[span], end[span]), slice(*graph.in_start[spans[span]])
        has_size[span] = np.array_equal(graph.in_start[nodes], graph.out_start[nodes]) and (
            np.array_equal(graph.in_node[arcs], graph.out_node[arcs])
        )
    return has_size


def solve_trees(problem: Problem, spans: Array, payments: Array) -> Array:
    """Fill in the cheapest payments; returns, by tree, whether its knapsacks were small enough."""
    nodes, degree = problem.nodes, int(np.diff(problem.graph.in_start).max())
    forest = _Forest(
        np.zeros(nodes, np.int64),
        np.zeros(nodes, np.int64),
        np.zeros(nodes, np.int64),
        np.zeros((nodes, 2), np.bool_),
        np.zeros(degree, np.int64),
        np.zeros(degree),
    )
    sack = knapsack_for(degree)
    graph, prices = problem.graph, problem.prices
    solved = [
        _solve(graph, prices, first, forest, sack, payments) for first in spans[:, 0].tolist()
    ]
    return np.array(solved, bool)


@subroutine
def _load_children(graph: Graph, forest: _Forest, sack: Knapsack, node: int) -> tuple[int, int]:
    """Make items of the children that can go first; returns their number, and the parent's arc."""
    items = from_parent = 0
    for arc in range(graph.in_start[node], graph.in_start[node + 1]):
        child = graph.in_node[arc]
        if child == forest.parent[node]:
            from_parent = graph.in_weight[arc]
        elif forest.extra[child] < NEVER:
            forest.arcs[items], forest.rates[items] = (
                arc,
                forest.extra[child] / graph.in_weight[arc],
            )
            items += 1
    sort_by_key(forest.rates, forest.arcs, items)
    for item in range(items):
        arc = forest.arcs[item]
        sack.weight_before[item + 1] = sack.weight_before[item] + graph.in_weight[arc]
        sack.cost_before[item + 1] = sack.cost_before[item] + forest.extra[graph.in_node[arc]]
    return items, from_parent


@hot_kernel
def _solve(
    graph: Graph, prices: Prices, root: int, forest: _Forest, sack: Knapsack, payments: Array
) -> bool:
    order, parent, goes_first = forest.order, forest.parent, forest.goes_first
    order[0], parent[root] = root, -1
    done, size = 0, 1
    while done < size:
        node = order[done]
        done += 1
        for arc in range(graph.in_start[node], graph.in_start[node + 1]):
            if graph.in_node[arc] != parent[node]:
                order[size], parent[graph.in_node[arc]] = graph.in_node[arc], node
                size += 1
    for at in range(size - 1, -1, -1):
        node = order[at]
        items, from_parent = _load_children(graph, forest, sack, node)
        for helped in range(2):
            cost = cheapest_choice(prices, node, helped * from_parent, sack, items)
            if cost == GAVE_UP:
                return False
            if not helped:
                forest.extra[node] = cost
            elif forest.extra[node] < NEVER:
                forest.extra[node] -= cost
            for item in range(items):
                goes_first[graph.in_node[forest.arcs[item]], helped] = sack.is_taken[item]
    # From the root down, the first column of `goes_first` becomes what really happens.
    for at in range(size):
        node, influence = order[at], 0
        helped = 0 if goes_first[node, 0] else 1
        for arc in range(graph.in_start[node], graph.in_start[node + 1]):
            other = graph.in_node[arc]
            if other == parent[node]:
                influence += graph.in_weight[arc] * helped
            else:
                goes_first[other, 0] = goes_first[other, helped]
                influence += graph.in_weight[arc] * goes_first[other, 0]
        payments[node] = price(prices, node, influence)
    return True
