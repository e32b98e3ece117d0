import json
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from glcip.cli.display.columns_of_text import print_table
from glcip.cli.display.progress import announcing_compilation
from glcip.cli.display.terminal import console
from glcip.cli.options.common import AsJson, Gamma, Seed, Threads, TimeLimit
from glcip.cli.options.source import InputOptions
from glcip.cli.saved_plans import prepare_output
from glcip.errors import InputError
from glcip.wording import number, printable

if TYPE_CHECKING:
    from glcip.questions.curve import Curve


def command(
    source: InputOptions,
    gamma: Gamma = None,
    points: Annotated[int, typer.Option(help="Evenly spaced targets, from 0 to 100%.")] = 21,
    method: Annotated[str, typer.Option(help="A method of glcip solve.")] = "auto",
    time_limit: TimeLimit = 60,
    threads: Threads = None,
    seed: Seed = 0,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Save the points as .csv.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Save a plot: .png, .svg or .pdf.")] = None,
    as_json: AsJson = False,
) -> None:
    """Find the least cost of every reach from 0 to 100%, and the tipping point."""
    from glcip.explain import plots
    from glcip.questions.curve import curve

    for path in (output, plot):
        prepare_output(path, source.paths())
    if output and output.suffix.lower() != ".csv":
        raise InputError("a curve is saved as .csv; --plot draws it, --json prints it", output)
    if plot:
        plots.require_plotting(plot)
    instance = source.read()
    for note in instance.notes:
        print(printable(note), file=sys.stderr if as_json else sys.stdout, flush=True)
    status = console(stderr=True).status("starting") if sys.stderr.isatty() else nullcontext()
    with status as live, announcing_compilation():

        def show(seconds: float, unproved: int, total: int) -> None:
            if live:
                live.update(f"{seconds:7.1f} s   {total - unproved} of {total} points proved")

        found = curve(
            instance,
            gamma=1.0 if gamma is None else gamma,
            points=points,
            method=method,
            time_limit=time_limit,
            threads=threads,
            seed=seed,
            on_progress=show,
        )
    if as_json:
        print(json.dumps(_to_dict(found)))
    else:
        _print_curve(found)
    if output:
        found.write(output)
    if plot:
        plots.save_plot(plots.plot_curve, found, plot)


def _print_curve(curve: "Curve") -> None:
    print(curve)
    print(f"{'Interrupted after' if curve.interrupted else 'Took'} {curve.seconds:.2f} s.")
    tip = curve.tipping_point
    rows = (
        (
            f"{point.share:.1%}",
            *map(number, (point.target, point.cost, point.lower_bound, point.active)),
            point.status + (", tipping point" if tip and point.target == tip.before + 1 else ""),
        )
        for point in curve.points
    )
    print_table(("share", "target", "cost", "bound", "active", "status"), rows, text_columns=(5,))


def _to_dict(curve: "Curve") -> dict[str, Any]:
    return {
        "format": 1,
        "seconds": curve.seconds,
        "interrupted": curve.interrupted,
        "tipping_point": curve.tipping_point and curve.tipping_point._asdict(),
        "points": [point._asdict() for point in curve.points],
    }
