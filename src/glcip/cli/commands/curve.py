import json
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from glcip.cli.display.columns_of_text import print_table
from glcip.cli.display.progress import live_line
from glcip.cli.display.result_summary import ending_of
from glcip.cli.options.common import AsJson, Gamma, Seed, Threads, TimeLimit
from glcip.cli.options.goal import Group, Rounds
from glcip.cli.options.random_model import Epsilon, ModelOptions
from glcip.cli.options.source import InputOptions
from glcip.cli.saved_plans import prepare_output, print_notes
from glcip.errors import InputError
from glcip.io.files import write_somewhere
from glcip.wording import number

if TYPE_CHECKING:
    from glcip.questions.curve import Curve


EXAMPLE = "examples/edges.csv --nodes examples/people.csv"


def command(
    source: InputOptions,
    random: ModelOptions,
    gamma: Gamma = None,
    group: Group = None,
    rounds: Rounds = None,
    points: Annotated[int, typer.Option(help="Evenly spaced targets, from 0 to 100%.")] = 21,
    epsilon: Epsilon = None,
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
    instance = source.read(model=(model := random.chosen(epsilon=epsilon)))
    print_notes(source, instance, as_json)
    with live_line() as live:

        def show(seconds: float, unproved: int, total: int) -> None:
            if live:
                deed = "sampling" if model else f"{total - unproved} of {total} points proved"
                live.update(f"{seconds:7.1f} s   {deed}")

        found = curve(
            instance,
            gamma=1.0 if gamma is None else gamma,
            points=points,
            group=group,
            rounds=rounds,
            method=method,
            time_limit=time_limit,
            threads=threads,
            seed=seed,
            on_progress=show,
            epsilon=epsilon,
            **random.keywords(),
        )
    if as_json:
        print(json.dumps(_to_dict(found)))
    else:
        _print_curve(found)
    if output:
        write_somewhere(output, found.write)
    if plot:
        write_somewhere(plot, partial(plots.save_plot, plots.plot_curve, found))


def _print_curve(curve: "Curve") -> None:
    from glcip.questions.expected.curve import ExpectedCurve

    print(curve)
    print(f"{ending_of(curve)}.")
    if isinstance(curve, ExpectedCurve):
        print_table(*curve.table(), text_columns=(6,))
        return
    tip = curve.tipping_point
    tipping = tip and next((point for point in curve.points if point.target > tip.before), None)
    rows = (
        (
            f"{point.share:.1%}",
            *map(number, (point.target, point.cost, point.lower_bound, point.active)),
            point.status + (", tipping point" if point is tipping else ""),
        )
        for point in curve.points
    )
    print_table(("share", "target", "cost", "bound", "active", "status"), rows, text_columns=(5,))


def _to_dict(curve: "Curve") -> dict[str, Any]:
    return {
        "format": 1,
        "seconds": curve.seconds,
        "interrupted": curve.interrupted,
        "out_of_memory": curve.out_of_memory,
        "tipping_point": curve.tipping_point and curve.tipping_point._asdict(),
        "points": [point._asdict() for point in curve.points],
    }
