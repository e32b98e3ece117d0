"""Random instances under the benchmark's conventions."""

import numpy as np

from glcip.errors import InputError
from glcip.io.network.conventions import benchmark_instance
from glcip.kernels.arrays import Array
from glcip.model.graph import build_graph, incoming_weight
from glcip.model.instance import Instance

KINDS = ("small-world", "scale-free", "random")
MAX_WEIGHT = 10
_MOST_ARCS = 100_000_000


def generate(
    kind: str = "small-world",
    *,
    nodes: int = 100,
    degree: int = 8,
    rewire: float = 0.1,
    seed: int = 0,
) -> Instance:
    """A random network of about `nodes * degree` arcs, in pairs of opposite direction.

    The kinds are `small-world` (Watts and Strogatz, with `rewire` as β), `scale-free` (Barabási and
    Albert) and `random` (Erdős and Rényi). Weights are uniform on 1 to 10, and a node's threshold
    is uniform on 1 to its incoming weight.

    >>> import glcip
    >>> glcip.generate("small-world", nodes=50, degree=4, seed=1)
    <Instance of 50 nodes and 200 arcs>
    """
    if kind not in KINDS:
        raise InputError(f"there is no kind of network {kind!r}; choose from {', '.join(KINDS)}")
    if degree < 2 or degree % 2 or degree >= nodes:
        raise InputError(f"the degree must be even, and from 2 to below the {nodes} nodes")
    if nodes * degree > _MOST_ARCS:
        raise InputError(f"that would be more than {_MOST_ARCS:,} arcs")
    if not 0 <= rewire <= 1 or seed < 0:
        raise InputError("rewire must be from 0 to 1, and the seed must not be negative")
    random = np.random.default_rng(seed)
    if kind == "small-world":
        ones, others = _small_world(nodes, degree // 2, rewire, random)
    elif kind == "scale-free":
        ones, others = _scale_free(nodes, degree // 2, random)
    else:
        ones, others = _uniform(nodes, nodes * degree // 2, random)
    weights = random.integers(1, MAX_WEIGHT + 1, 2 * len(ones))
    graph = build_graph(nodes, np.append(ones, others), np.append(others, ones), weights)
    incoming = incoming_weight(graph)
    thresholds = random.integers(1, incoming.clip(1) + 1)
    return benchmark_instance(graph, thresholds, int(thresholds.max()))


def _small_world(
    nodes: int, reach: int, rewire: float, random: np.random.Generator
) -> tuple[Array, Array]:
    ones = np.repeat(np.arange(nodes), reach)
    others = (ones + np.tile(np.arange(1, reach + 1), nodes)) % nodes
    moved = np.flatnonzero(random.random(len(ones)) < rewire)
    drawn = random.integers(nodes, size=len(moved))
    # An edge stays put if its new end would make a loop or repeat an edge.
    is_new = _is_new_edge(np.append(ones, ones[moved]), np.append(others, drawn))[len(ones) :]
    others[moved[is_new]] = drawn[is_new]
    return ones, others


def _scale_free(nodes: int, links: int, random: np.random.Generator) -> tuple[Array, Array]:
    """Each new edge copies a random end of an earlier edge, which is drawing by degree."""
    ones = np.repeat(np.arange(1, nodes), links)
    ends = np.arange(2 * len(ones))
    ends[2 * links + 1 :: 2] = random.integers(2 * links * (ones[links:] - 1))
    while not np.array_equal(followed := ends[ends], ends):
        ends = followed
    others = np.where(ends[1::2] % 2, 0, ones[ends[1::2] // 2])
    is_new = _is_new_edge(ones, others)
    return ones[is_new], others[is_new]


def _uniform(nodes: int, edges: int, random: np.random.Generator) -> tuple[Array, Array]:
    pairs = random.choice(nodes * (nodes - 1) // 2, edges, replace=False)
    ones = pairs % nodes
    return ones, (ones + 1 + pairs // nodes) % nodes


def _is_new_edge(ones: Array, others: Array) -> Array:
    keys = np.minimum(ones, others) << 32 | np.maximum(ones, others)
    is_new = np.zeros(len(keys), bool)
    is_new[np.unique(keys, return_index=True)[1]] = True
    return is_new & (ones != others)
