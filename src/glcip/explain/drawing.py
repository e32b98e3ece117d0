"""A network on Matplotlib axes: where its nodes go, and labels that do not overprint."""

import itertools
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from glcip.kernels.arrays import Array
from glcip.model.graph import Graph
from glcip.wording import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# More steps of the layout give a tidier picture; each takes time in the square of the nodes.
_STEPS = 60
# Separate parts of a network are laid out as if this many hops beyond its longest path.
_HOPS_APART = 1
_LONGEST_LABEL = 30
# Around its node, the sides on which a label is tried: right, left, above, below, then corners.
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), *itertools.product((1, -1), repeat=2))
_ACROSS, _UP = {1: "left", 0: "center", -1: "right"}, {1: "bottom", 0: "center", -1: "top"}


def positions(graph: Graph) -> Array:
    """Points whose distances follow the hops between the nodes, by stress majorisation."""
    nodes = len(graph.out_start) - 1
    arcs = (np.ones(len(graph.out_node)), graph.out_node.copy(), graph.out_start.copy())
    links = csr_array(arcs, shape=(nodes, nodes))
    hops = shortest_path(links, directed=False, unweighted=True).astype(np.float32)
    apart = np.isinf(hops)
    hops[apart] = hops[~apart].max() + _HOPS_APART
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    pushes, totals = weights * hops, weights.sum(axis=1, keepdims=True).clip(1e-9)
    points = _classical_scaling(hops)
    for _ in range(_STEPS):
        x, y = points.T
        gaps = np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2).clip(1e-3)
        push = pushes / gaps
        points = ((weights - push) @ points + push.sum(axis=1, keepdims=True) * points) / totals
    return points


def _classical_scaling(hops: Array) -> Array:
    """The two leading directions of the distances, a little shaken so that no nodes coincide."""
    random, inner = np.random.default_rng(0), -0.5 * hops**2
    inner -= inner.mean(axis=0)
    inner -= inner.mean(axis=1, keepdims=True)
    axes = random.standard_normal((len(hops), 2), np.float32)
    if len(hops) < 3:
        return axes
    for _ in range(_STEPS):
        axes = np.linalg.qr(inner @ axes)[0]
    lengths = np.sqrt(np.linalg.norm(inner @ axes, axis=0))
    return axes * lengths + 0.1 * random.standard_normal(axes.shape, np.float32)


def place_labels(
    ax: "Axes", points: Array, named: Iterable[tuple[int, object]], gap: float
) -> None:
    """Each label goes where it hides the fewest nodes, or is left out if it would touch another."""
    ax.figure.figure.draw_without_rendering()  # settles the layout
    spots, frame = ax.transData.transform(points), ax.get_window_extent()
    taken: list[Any] = []
    backing = {"boxstyle": "square,pad=0.05", "color": "white", "alpha": 0.75, "linewidth": 0}
    for node, label in named:
        words = printable(label)
        words = words if len(words) <= _LONGEST_LABEL else f"{words[: _LONGEST_LABEL - 1]}…"
        look: dict[str, Any] = {"fontsize": 8, "parse_math": False, "bbox": backing, "zorder": 5}
        text = ax.annotate(words, points[node], (0, 0), textcoords="offset points", **look)
        text.set_in_layout(False)
        free: list[tuple[int, int, Any]] = []
        for side in _SIDES:
            box = _moved(text, side, gap).padded(2)
            is_inside = frame.contains(*box.min) and frame.contains(*box.max)
            if is_inside and not box.count_overlaps(taken):
                free.append((box.count_contains(spots), len(free), side))
        if free:
            taken.append(_moved(text, min(free)[2], gap))
        else:
            text.remove()


def _moved(text: Any, side: tuple[int, ...], gap: float) -> Any:
    across, up = side
    step = gap / np.hypot(across, up)
    text.set(position=(across * step, up * step), ha=_ACROSS[across], va=_UP[up])
    return text.get_window_extent()
