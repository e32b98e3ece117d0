"""First plans, in near-linear time."""

import math
from typing import NamedTuple

import numpy as np

from glcip.kernels.arrays import Array
from glcip.kernels.jit import hot_kernel, subroutine
from glcip.model.graph import Graph, outgoing_weight, per_node
from glcip.model.numbers import NEVER
from glcip.model.plan import order_within, settle
from glcip.model.prices import Prices, price, prices_at
from glcip.model.problem import Problem

# Scores are told apart to within 9%, from 2^-64 to 2^64.
_BUCKETS_PER_DOUBLING, _BUCKETS = 8, 1024


def by_out_influence(problem: Problem) -> Array:
    """Every node that any plan can activate, in a valid order: the most influential first."""
    order = order_within(problem, np.full(problem.nodes, NEVER))
    unaided = order[: np.count_nonzero(prices_at(problem.prices, order, 0 * order) < NEVER)]
    unaided[:] = unaided[np.argsort(-outgoing_weight(problem.graph)[unaided], kind="stable")]
    return order


class _Greedy(NamedTuple):
    # What a unit of influence saves each node, and what its arcs to inactive nodes would save.
    worth: Array
    gain: Array
    influence: Array
    order: Array
    # Buckets by score, as doubly linked rings whose heads follow the nodes.
    before: Array
    after: Array


def by_yield(problem: Problem) -> Array:
    """Forward greedy: pay whoever saves their inactive neighbours the most for their price."""
    graph, prices, nodes = problem.graph, problem.prices, problem.nodes
    unaided = prices_at(prices, np.arange(nodes), np.zeros(nodes))
    worth = np.minimum(unaided, unaided[unaided < NEVER].max(initial=1)) / prices.free.clip(1)
    saved = np.minimum(graph.out_weight, prices.free[graph.out_node]) * worth[graph.out_node]
    rings = np.arange(nodes + _BUCKETS)
    greedy = _Greedy(
        worth=worth,
        gain=per_node(np.add, graph.out_start, saved),
        influence=np.zeros(nodes, np.int64),
        order=np.empty(nodes, np.int32),
        before=rings,
        after=rings.copy(),
    )
    return settle(problem, greedy.order[: _pay_greedily(graph, prices, greedy)]).order


@subroutine
def _bucket(prices: Prices, greedy: _Greedy, node: int) -> int:
    """The top bucket is for free nodes, and -1 for those that cannot be paid."""
    cost = price(prices, node, greedy.influence[node])
    if cost == 0 or cost == NEVER:
        return _BUCKETS - 1 if cost == 0 else -1
    score = _BUCKETS_PER_DOUBLING * math.log2(max(greedy.gain[node] / cost, 1e-30))
    return min(max(int(score + _BUCKETS // 2), 0), _BUCKETS - 2)


@subroutine
def _file(greedy: _Greedy, node: int, bucket: int) -> None:
    """Move the node to the front of a bucket, or to none."""
    before, after = greedy.before, greedy.after
    after[before[node]], before[after[node]] = after[node], before[node]
    before[node] = after[node] = node
    if bucket >= 0:
        head = len(greedy.order) + bucket
        before[node], after[node] = head, after[head]
        before[after[head]] = node
        after[head] = node


@hot_kernel
def _pay_greedily(graph: Graph, prices: Prices, greedy: _Greedy) -> int:
    nodes, active, top = len(greedy.order), 0, _BUCKETS - 1
    for node in range(nodes):
        _file(greedy, node, _bucket(prices, greedy, node))
    while top >= 0:
        source = greedy.after[nodes + top]
        if source >= nodes:
            top -= 1
            continue
        # Gains only fall, so a node is moved down only once it comes up.
        bucket = _bucket(prices, greedy, source)
        _file(greedy, source, bucket if bucket < top else -1)
        if bucket < top:
            continue
        greedy.order[active], greedy.influence[source] = source, -1
        active += 1
        for arc in range(graph.in_start[source], graph.in_start[source + 1]):
            weight = min(graph.in_weight[arc], prices.free[source])
            greedy.gain[graph.in_node[arc]] -= weight * greedy.worth[source]
        for arc in range(graph.out_start[source], graph.out_start[source + 1]):
            node = graph.out_node[arc]
            if greedy.influence[node] >= 0:
                greedy.influence[node] += graph.out_weight[arc]
                bucket = _bucket(prices, greedy, node)
                _file(greedy, node, bucket)
                top = max(top, bucket)
    return active
