"""The paper's three figures, and the cases proved against time."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from glcip.bench.entries import Entry
from glcip.bench.reference import Reference
from glcip.bench.summary import by_method, is_newly_proved
from glcip.errors import InputError
from glcip.explain.plots import require_plotting
from glcip.io.files import replacing, require_writable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Runs = Mapping[str, Sequence[Entry]]

FILES = ("proved.png", "gaps.png", "times.png", "proved-by-time.png")
_SHORTEST_SECONDS = 1e-3


def prepare_plots(folder: Path) -> None:
    """Fail now, rather than after the campaign."""
    require_plotting()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make this folder: {error.strerror}", folder) from None
    for name in FILES:
        require_writable(folder / name)


def save_plots(entries: Sequence[Entry], reference: Reference | None, folder: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    runs = by_method(entries)
    title = "Cases proved" + (" (light: open in the reference)" if reference else "")
    with rc_context({"text.parse_math": False}):
        over_time = Figure(figsize=(7, 4.5), layout="constrained")
        plot_proved_by_time(runs, over_time.subplots())
        figures = (
            _faceted(runs, title, lambda some, ax: plot_proved(some, reference or {}, ax)),
            _faceted(runs, "Final gap (%)", plot_gaps),
            _faceted(runs, "Time (s)", plot_times),
            over_time,
        )
        for name, figure in zip(FILES, figures, strict=True):
            with replacing(folder / name) as scratch:
                figure.savefig(scratch, dpi=120)


def plot_proved(runs: Runs, reference: Reference, ax: "Axes") -> None:
    proved = [sum(run.proved for run in some) for some in runs.values()]
    new = [sum(is_newly_proved(run, reference) for run in some) for some in runs.values()]
    old = [count - fresh for count, fresh in zip(proved, new, strict=True)]
    places, colours = range(len(runs)), [f"C{at}" for at in range(len(runs))]
    ax.bar(places, old, color=colours)
    tops = ax.bar(places, new, bottom=old, color=colours, alpha=0.4)
    ax.bar_label(tops, [f"{n}/{len(some)}" for n, some in zip(proved, runs.values(), strict=True)])
    ax.set_ylim(0, max(ax.get_ylim()[1], 1.15 * max(map(len, runs.values()))))
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]


def plot_gaps(runs: Runs, ax: "Axes") -> None:
    _boxes([[100 * run.gap for run in some] for some in runs.values()], ax)
    ax.set_ylim(-3, 103)


def plot_times(runs: Runs, ax: "Axes") -> None:
    ax.set_yscale("log")
    ax.yaxis.set_major_formatter("{x:g}")
    ax.tick_params(which="minor", labelleft=False)
    _boxes([[_seconds(run) for run in some] for some in runs.values()], ax)


def plot_proved_by_time(runs: Runs, ax: "Axes") -> None:
    every = [_seconds(run) for some in runs.values() for run in some]
    for method, some in runs.items():
        times = sorted(_seconds(run) for run in some if run.proved)
        counts = [*range(len(times) + 1), len(times)]
        ax.step([min(every) / 2, *times, max(every) * 1.1], counts, where="post", label=method)
    ax.set(xscale="log", xlabel="Time (s)", ylabel="Cases proved")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.tick_params(which="minor", labelbottom=False)
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.legend()


def _seconds(run: Entry) -> float:
    return max(run.seconds, _SHORTEST_SECONDS)


def _boxes(samples: list[list[float]], ax: "Axes") -> None:
    style: dict[str, Any] = {"patch_artist": True, "widths": 0.6, "manage_ticks": False}
    drawn = ax.boxplot(samples, positions=range(len(samples)), medianprops={"color": "k"}, **style)
    for at, box in enumerate(drawn["boxes"]):
        box.set_facecolor(f"C{at}")


def _faceted(runs: Runs, title: str, plot: Callable[[Runs, "Axes"], None]) -> "Figure":
    """A row for each Γ and a column for each degree."""
    from matplotlib.figure import Figure

    def facet(run: Entry) -> tuple[float, int]:
        return run.key.settings.gamma, run.degree

    facets = {facet(run) for some in runs.values() for run in some}
    gammas, degrees = sorted({g for g, _ in facets}), sorted({d for _, d in facets})
    size = (1.5 + len(degrees) * max(2, 0.6 * len(runs)), 1.2 + 2.2 * len(gammas))
    figure = Figure(figsize=size, layout="constrained")
    axes = figure.subplots(len(gammas), len(degrees), sharex=True, sharey=True, squeeze=False)
    for row, gamma in zip(axes, gammas, strict=True):
        for ax, degree in zip(row, degrees, strict=True):
            if (here := (gamma, degree)) in facets:
                plot(
                    {m: [run for run in some if facet(run) == here] for m, some in runs.items()}, ax
                )
            ax.set_title(f"Γ = {gamma:g}, degree {degree}", fontsize="medium")
            ax.set_xticks(range(len(runs)), list(runs), rotation=30, ha="right")
    figure.supylabel(title, fontsize="medium")
    return figure
