"""A graph's arcs of both directions, merged into one list for each node."""

from typing import NamedTuple

import numpy as np

from glcip.kernels.arrays import Array
from glcip.kernels.jit import hot_kernel
from glcip.model.graph import Graph


class Neighbours(NamedTuple):
    """Each node's neighbours either way, with the weight it receives from and gives to each."""

    start: Array
    node: Array
    receives: Array
    gives: Array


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
