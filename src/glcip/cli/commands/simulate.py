import csv
import itertools
import json
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from glcip.cli.display.columns_of_text import print_table
from glcip.cli.display.result_summary import print_breakdown
from glcip.cli.options.common import Alpha, AsJson, Gamma, Seed
from glcip.cli.options.goal import By, GoalOptions
from glcip.cli.options.random_model import ModelOptions
from glcip.cli.options.source import InputOptions
from glcip.cli.options.uncertainty import Noise, Vary
from glcip.cli.random_plans import read_for_replay
from glcip.cli.saved_plans import prepare_output, read_with_defence, read_with_result
from glcip.errors import InputError
from glcip.wording import number, percent

if TYPE_CHECKING:
    from glcip.explain.outcomes import Outcomes
    from glcip.explain.simulation import Simulation
    from glcip.explain.trace import Activation
    from glcip.model.result_fields import Payment

EXAMPLE = "examples/edges.csv result.json --noise 10%"
_ROWS_SHOWN, _NOISY_SAMPLES = 40, 1000
_DRAWING_INCHES = (9, 7.5)


def command(
    source: InputOptions,
    goal: GoalOptions,
    random: ModelOptions,
    result_file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[RESULT]",
            help="A saved result or defence (.json), a plan (.csv, .xlsx), or names, one a line.",
        ),
    ] = None,
    seeds: Annotated[
        list[str] | None, typer.Option(help="Nodes that start active, as Ann,Bo; may be repeated.")
    ] = None,
    why: Annotated[
        list[str] | None,
        typer.Option(metavar="NODE", help="Explain this node's activation; may be repeated."),
    ] = None,
    alpha: Alpha = None,
    gamma: Gamma = None,
    by: By = None,
    noise: Noise = None,
    vary: Vary = None,
    samples: Annotated[
        int | None,
        typer.Option(
            help="Perturbed networks, with --noise; or cascades, under a random model.",
            show_default=f"{_NOISY_SAMPLES}; cascades by size",
        ),
    ] = None,
    seed: Seed = 0,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Save the cascade: .csv or .graphml.")
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(help="Plot the rounds; with --noise or --model, the spread of reach."),
    ] = None,
    draw: Annotated[Path | None, typer.Option(help="Draw the network: .png, .svg or .pdf.")] = None,
    as_json: AsJson = False,
) -> None:
    """Run the cascade of a plan or a list of seeds, explain it, and test it under noise."""
    from glcip.explain import plots
    from glcip.explain.cascade_files import writer_for
    from glcip.explain.outcomes import remarks_on_other_model, require_table
    from glcip.explain.simulation import simulate
    from glcip.explain.stress import stress_test, stress_to_dict
    from glcip.model.defence.result import Defence
    from glcip.model.defence.sentences import without_protection
    from glcip.model.result import Result
    from glcip.questions.expected.settings import model_settings, refuse

    if result_file is None and not seeds:
        raise InputError("give a saved result or plan, or --seeds")
    if vary and noise is None:
        raise InputError("--vary needs the --noise that it is about")
    for path in (output, plot, draw):
        prepare_output(path, [*source.paths(), *filter(None, [result_file])])
    write = writer_for(output) if output else None
    for path in filter(None, (plot, draw)):
        plots.require_plotting(path)
    outputs = [output, plot, draw]
    result: Result | Defence | Iterable[Payment] = ()
    if replay := read_for_replay(source, random, result_file, outputs):
        instance, result = replay
    elif result_file is None:
        instance = source.read()
    else:
        defended = read_with_defence(source, result_file, {"--noise": noise}, outputs)
        instance, result = defended or read_with_result(source, result_file, alpha, gamma, outputs)
    names = [name for typed in seeds or () for name in _names(typed, instance.index)]
    if draw:
        plots.require_drawable(instance)
    asked = {"seeds": names, "alpha": alpha, "gamma": gamma, **goal.keywords(), **random.keywords()}
    recorded = result.settings if isinstance(result, Result) else {}
    if model := model_settings(recorded, **random.keywords()).get("model"):
        refuse(model, noise=noise)
        if output:
            require_table(output)
        outcomes = simulate(instance, result, **asked, samples=samples, seed=seed)
        return _show_outcomes(outcomes, why or [], by, (output, plot, draw), as_json)
    simulation = simulate(instance, result, **asked)
    by = by or simulation.aim.settings.get("group")
    parts = () if by is None else simulation.by(by)
    stories = {node: simulation.why(node) for node in why or ()}
    stress = None
    if noise is not None:
        samples = _NOISY_SAMPLES if samples is None else samples
        stress = stress_test(
            simulation, noise=noise, samples=samples, seed=seed, vary=vary or "both"
        )
    if write and output:
        write(simulation, output)
    if plot:
        chart: Any = plots.plot_stress if stress else partial(plots.plot_cascade, by=by)
        plots.save_plot(chart, stress or simulation, plot)
    if draw:
        plots.save_plot(partial(plots.plot_network, by=by), simulation, draw, _DRAWING_INCHES)
    if as_json:
        extras: dict[str, Any] = {"why": stories, "stress": stress and stress_to_dict(stress)}
        extras |= {"by": [part._asdict() for part in parts]} if parts else {}
        print(json.dumps(_to_dict(simulation) | extras))
        return
    headline = str(simulation)
    if isinstance(result, Defence) and result.threat != "target" and not names and gamma is None:
        headline += f" {without_protection(result)}"
    if replay and isinstance(result, Result):
        headline = "\n".join([headline, *remarks_on_other_model(result, {})])
    print(headline, *stories.values(), *filter(None, [stress]), sep="\n\n")
    if by is not None:
        print_breakdown(by, parts)
    if not (stories or stress):
        _print_activations(simulation)


def _show_outcomes(
    outcomes: "Outcomes",
    why: list[str],
    by: str | None,
    files: tuple[Path | None, ...],
    as_json: bool,
) -> None:
    from glcip.explain import plots

    parts = () if by is None else outcomes.by(by)
    stories, (output, plot, draw) = {node: outcomes.why(node) for node in why}, files
    if output:
        outcomes.write(output)
    if plot:
        plots.save_plot(plots.plot_cascade, outcomes, plot)
    if draw:
        plots.save_plot(partial(plots.plot_network, by=by), outcomes, draw, _DRAWING_INCHES)
    if as_json:
        extras = {"by": [part._asdict() for part in parts]} if parts else {}
        print(json.dumps(outcomes.to_dict() | {"why": stories} | extras))
        return
    print(outcomes, *stories.values(), sep="\n\n")
    if by is not None:
        print_breakdown(by, parts)
    if not stories:
        shown = outcomes.chances(len(outcomes.seeds) + _ROWS_SHOWN)[len(outcomes.seeds) :]
        rows = [(str(row.node), percent(row.chance)) for row in shown]
        print_table(("unpaid node", "chance"), rows, text_columns=(0,))
        if rest := outcomes.instance.nodes - len(outcomes.seeds) - len(rows):
            print(f" and {rest:,} more; -o chances.csv saves them all.")


def _names(typed: str, known: dict[str, int]) -> list[str]:
    """A node's whole name, or else a list with commas and CSV quoting."""
    if typed in known:
        return [typed]
    names = next(csv.reader([" ".join(typed.splitlines())], skipinitialspace=True), [])
    return [name if name in known else name.strip() for name in names if name.strip()]


def _print_activations(simulation: "Simulation") -> None:
    rows = [
        _cells(row, simulation) for row in itertools.islice(simulation.activations(), _ROWS_SHOWN)
    ]
    header = ("node", "round", "tipped by", "incentive", "influence", "threshold")
    print_table(header, rows, text_columns=(0, 2))
    if (rest := simulation.instance.nodes - len(rows)) > 0:
        print(f" and {rest:,} more; -o cascade.csv saves them all.")


def _cells(row: "Activation", simulation: "Simulation") -> list[str]:
    node = simulation.instance.index[str(row.node)]
    is_seed, never = (
        simulation.is_seed[node],
        "protected" if simulation.protected[node] else "never",
    )
    incentive = "seed" if is_seed else number(row.incentive) if row.incentive else ""
    when = never if row.round is None else number(row.round)
    tipper = "" if row.tipped_by is None else str(row.tipped_by)
    return [str(row.node), when, tipper, incentive, number(row.influence), number(row.threshold)]


def _to_dict(simulation: "Simulation") -> dict[str, Any]:
    rows = (
        row._replace(
            node=str(row.node), tipped_by=None if row.tipped_by is None else str(row.tipped_by)
        )
        for row in simulation.activations()
    )
    return {
        "format": 1,
        "nodes": simulation.instance.nodes,
        "target": simulation.target if simulation.has_target else None,
        "active": simulation.active,
        "value": simulation.value,
        "value_target": simulation.value_target,
        "groups": [group._asdict() for group in simulation.groups],
        "rounds": simulation.aim.rounds,
        "meets_target": simulation.meets_target if simulation.has_target else None,
        "protected": [str(simulation.instance.labels[node]) for node in simulation.blocked],
        "per_round": simulation.per_round,
        "activations": [row._asdict() for row in rows],
    }
