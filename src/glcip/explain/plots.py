"""Figures with Matplotlib. Each function draws on `ax`, or on a new figure, and returns it."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from glcip.errors import InputError
from glcip.io.files import FilePath, replacing
from glcip.model.graph import owners
from glcip.model.result import Result
from glcip.wording import number, percent, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from glcip.explain.simulation import Simulation
    from glcip.explain.stress import StressTest
    from glcip.questions.curve import Curve

_BLUE, _ORANGE, _GREY = "#0072b2", "#d55e00", "#8a929b"
_FORMATS = (".png", ".svg", ".pdf")
_MOST_DRAWN, _MOST_LABELLED = 2000, 60


def plot_cascade(simulation: "Simulation", ax: "Axes | None" = None) -> "Axes":
    """The active nodes after each round.

    >>> import glcip
    >>> simulation = glcip.simulate(glcip.generate(nodes=30, degree=4), seeds=[0, 1, 2])
    >>> glcip.plot_cascade(simulation).get_xlabel()
    'round'
    """
    ax = _axes(ax, "round", "active nodes")
    totals = np.cumsum(simulation.per_round or [0])
    ax.plot(totals, color=_BLUE, marker="o" if len(totals) < 50 else "", label="active")
    ax.axhline(simulation.target, color=_ORANGE, linestyle="--", label="target")
    ax.locator_params(integer=True)
    return _finished(ax)


def plot_network(simulation: "Simulation", ax: "Axes | None" = None) -> "Axes":
    """The network: paid nodes as diamonds, later rounds lighter, inactive nodes hollow.

    >>> import glcip
    >>> simulation = glcip.simulate(glcip.generate(nodes=30, degree=4), seeds=[0, 1, 2])
    >>> len(glcip.plot_network(simulation).texts)
    30
    """
    import networkx

    instance, rounds = simulation.instance, simulation.spread.round
    if instance.nodes > _MOST_DRAWN:
        raise InputError(f"a plot shows up to {_MOST_DRAWN:,} nodes; use the report, or GraphML")
    ax = _axes(ax, "", "")
    ends = np.column_stack((owners(instance.graph.out_start), instance.graph.out_node))
    graph = networkx.empty_graph(instance.nodes)
    graph.add_edges_from(ends.tolist())
    layout = networkx.spring_layout(graph, seed=0)
    networkx.draw_networkx_edges(graph, layout, ax=ax, edge_color=_GREY, alpha=0.4)
    x, y = np.array([layout[node] for node in range(instance.nodes)]).T
    paid = (simulation.amounts > 0) | simulation.seeded
    style: dict[str, Any] = {"s": min(60, 8000 / instance.nodes + 6), "edgecolors": "#333"}
    swayed, rest = ~paid & (rounds >= 0), ~paid & (rounds < 0)
    shades: dict[str, Any] = {
        "c": rounds[swayed],
        "cmap": "Blues_r",
        "vmin": 0,
        "vmax": 1.3 * rounds.max() + 1,
    }
    ax.scatter(x[paid], y[paid], marker="D", color=_ORANGE, label="paid", zorder=3, **style)
    ax.scatter(x[swayed], y[swayed], label="convinced", zorder=2, **shades, **style)
    ax.scatter(x[rest], y[rest], color="white", label="inactive", zorder=2, **style)
    named = np.flatnonzero(paid | (instance.nodes <= _MOST_LABELLED))[:_MOST_LABELLED]
    offset: dict[str, Any] = {"xytext": (5, 4), "textcoords": "offset points", "fontsize": 8}
    for node in named:
        ax.annotate(
            printable(instance.labels[node])[:40], (x[node], y[node]), parse_math=False, **offset
        )
    ax.set_axis_off()
    ax.legend(frameon=False)
    return ax


def plot_curve(curve: "Curve", ax: "Axes | None" = None) -> "Axes":
    """Least cost against reach, with the bound and the tipping point.

    >>> import glcip
    >>> glcip.plot_curve(glcip.curve(glcip.generate(nodes=20, degree=4))).get_ylabel()
    'cost'
    """
    ax = _axes(ax, "reach (% of nodes)", "cost")
    shares, costs, bounds = np.array(curve.outline(), float).T
    ax.step(shares, costs, where="pre", color=_BLUE, label="best plan")
    if (costs > bounds).any():
        ax.step(shares, bounds, where="pre", color=_GREY, linestyle="--", label="lower bound")
    if tip := curve.tipping_point:
        span = 100 * np.array([tip.before, tip.after]) / curve.points[-1].target
        label = f"tipping point, at cost {number(tip.cost)}"
        ax.plot(span, [tip.cost] * 2, color=_ORANGE, linewidth=6, zorder=1, label=label)
    ax.set_xlim(0, 101)
    return _finished(ax)


def plot_stress(stress: "StressTest", ax: "Axes | None" = None) -> "Axes":
    """The spread of reach under noise.

    >>> import glcip
    >>> simulation = glcip.simulate(glcip.generate(nodes=30, degree=4), seeds=[0, 1, 2])
    >>> glcip.plot_stress(glcip.stress_test(simulation)).get_ylabel()
    'samples'
    """
    ax = _axes(ax, "nodes reached", "samples")
    for first, last, count in stress.histogram():
        meets = first >= stress.target
        look: dict[str, Any] = {"color": _BLUE} if meets else {"color": "white", "hatch": "///"}
        ax.bar((first + last) / 2, count, last - first + 1, edgecolor=_BLUE, **look)
    label = f"target, met in {percent(stress.chance)}"
    ax.axvline(stress.target - 0.5, color=_ORANGE, linestyle="--", label=label)
    ax.locator_params(integer=True)
    return _finished(ax)


def plot_progress(result: Result, ax: "Axes | None" = None) -> "Axes":
    """The best plan's cost, and the bound, over the time of a solve.

    >>> import glcip
    >>> glcip.plot_progress(glcip.solve(glcip.generate(nodes=20, degree=4))).get_xlabel()
    'seconds'
    """
    ax = _axes(ax, "seconds", "cost")
    moments = [*result.history, (result.seconds, result.cost, result.lower_bound)]
    seconds, costs, bounds = np.array(moments, float).T
    ax.step(seconds, costs, where="post", color=_BLUE, label="best plan")
    if result.lower_bound is not None:
        ax.step(seconds, bounds, where="post", color=_ORANGE, linestyle="--", label="lower bound")
    return _finished(ax)


def require_plotting(path: FilePath | None = None) -> None:
    """Fail now, rather than after a long solve."""
    if path is not None and Path(path).suffix.lower() not in _FORMATS:
        raise InputError(f"a plot is saved as {', '.join(_FORMATS)}", path)
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError("plots need Matplotlib: pip install 'glcip[plot]'") from None


def save_plot(draw: Callable[[Any, "Axes"], "Axes"], subject: object, path: FilePath) -> None:
    require_plotting(path)
    from matplotlib.figure import Figure

    sheet = Figure(figsize=(7, 4), layout="constrained")
    draw(subject, sheet.subplots())
    with replacing(path) as scratch:
        sheet.savefig(scratch, dpi=130)


def _axes(ax: "Axes | None", x_label: str, y_label: str) -> "Axes":
    if ax is None:
        require_plotting()
        from matplotlib import pyplot

        ax = pyplot.subplots()[1]
    ax.set(xlabel=x_label, ylabel=y_label)
    return ax


def _finished(ax: "Axes") -> "Axes":
    ax.set_ylim(bottom=0)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False)
    return ax
