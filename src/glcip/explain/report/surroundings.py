"""Which nodes and arcs of a network the report draws."""

import numpy as np

from glcip.explain.simulation import Simulation
from glcip.kernels.arrays import Array
from glcip.model.graph import Graph, owners

_MOST_CENTRES = 24


def surroundings(simulation: Simulation, paid: Array, most: int) -> tuple[Array, int]:
    """The nodes nearest to the first of the paid nodes, and how many of those are centres."""
    graph = simulation.whole_graph
    centres = paid[: min(_MOST_CENTRES, most)]
    if not len(centres):
        centres = np.argsort(-np.diff(graph.out_start), kind="stable")[:_MOST_CENTRES]
    share = most // len(centres)
    if len(centres) == _MOST_CENTRES:
        share = min(share, 20)
    around = (node for centre in centres.tolist() for node in _nearest(simulation, centre, share))
    return np.array(list(dict.fromkeys(around)), np.int64), len(centres)


def arcs_among(simulation: Simulation, nodes: Array, most: int) -> tuple[Array, int]:
    """Pairs of positions in `nodes`, one a link, at most the heaviest; and their full number."""
    graph = simulation.whole_graph
    position = np.full(simulation.instance.nodes, -1, np.int32)
    position[nodes] = np.arange(len(nodes))
    inside = np.flatnonzero((position >= 0)[graph.out_node])
    tails, heads = position[owners(graph.out_start)[inside]], position[graph.out_node[inside]]
    pairs = np.sort(np.column_stack((tails, heads))[tails >= 0], axis=1).astype(np.int64)
    inside = inside[tails >= 0]
    tips = simulation.spread.tipped_by[graph.out_node[inside]] == nodes[tails[tails >= 0]]
    # Shuffled first, so that equal weights are thinned evenly.
    shuffled = np.random.default_rng(0).permutation(len(inside))
    pairs = pairs[np.lexsort((shuffled, -graph.out_weight[inside], ~tips))]
    firsts = np.sort(np.unique(pairs[:, 0] * len(nodes) + pairs[:, 1], return_index=True)[1])
    return pairs[firsts[:most]], len(firsts)


def _nearest(simulation: Simulation, centre: int, most: int) -> list[int]:
    """Breadth first, and among a node's neighbours first its tipper and those that it tips."""
    tipped_by = simulation.spread.tipped_by
    found, queue = {centre}, [centre]
    for source in queue:
        around = _neighbours(simulation.whole_graph, source)
        unrelated = (tipped_by[around] != source) & (around != tipped_by[source])
        for node in around[np.argsort(unrelated, kind="stable")][: 2 * most].tolist():
            if len(queue) == most:
                return queue
            if node not in found:
                found.add(node)
                queue.append(node)
    return queue


def _neighbours(graph: Graph, node: int) -> Array:
    return np.union1d(
        graph.out_node[graph.out_start[node] : graph.out_start[node + 1]],
        graph.in_node[graph.in_start[node] : graph.in_start[node + 1]],
    )
