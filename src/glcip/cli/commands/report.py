from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from glcip.cli.options.common import Alpha, Gamma, ResultFile, Seed, Threads
from glcip.cli.options.goal import By, GoalOptions
from glcip.cli.options.random_model import ModelOptions
from glcip.cli.options.rivals import Lists, read_lists
from glcip.cli.options.source import InputOptions
from glcip.cli.options.uncertainty import Noise, Samples, Vary
from glcip.cli.random_plans import read_with_expectation
from glcip.cli.saved_plans import prepare_output, read_with_defence, read_with_result
from glcip.errors import InputError
from glcip.io.files import write_somewhere
from glcip.wording import printable

if TYPE_CHECKING:
    from glcip.model.defence.result import Defence
    from glcip.model.instance import Instance
    from glcip.model.result import Result

EXAMPLE = "examples/edges.csv result.json -o report.html"
# Up to this many arcs, the rivals take a second or two.
_MOST_ARCS_COMPARED = 500_000


def command(
    source: InputOptions,
    goal: GoalOptions,
    random: ModelOptions,
    result_file: ResultFile,
    output: Annotated[Path, typer.Option("--output", "-o", help="The page to write.")],
    title: Annotated[str | None, typer.Option(help="A heading.", show_default="FILE")] = None,
    by: By = None,
    with_rivals: Annotated[
        bool | None,
        typer.Option(
            "--compare/--no-compare",
            help="Set the plan beside rules of thumb.",
            show_default="unless the network is large",
        ),
    ] = None,
    lists: Lists = None,
    with_curve: Annotated[
        bool, typer.Option("--curve", help="Add least cost against reach.")
    ] = False,
    time_limit: Annotated[
        float, typer.Option(help="Seconds for the curve, and for each plan to compare with.")
    ] = 10,
    noise: Noise = None,
    vary: Vary = None,
    samples: Samples = 1000,
    alpha: Alpha = None,
    gamma: Gamma = None,
    threads: Threads = None,
    seed: Seed = 0,
) -> None:
    """Write one web page that explains a plan, and works offline."""
    from glcip.explain.report.page import write_report
    from glcip.explain.report.subject import replayed
    from glcip.io.results.plan_files import is_plan
    from glcip.model.groups import column_named

    if not is_plan(result_file) and (alpha is not None or gamma is not None):
        raise InputError("a result has its own alpha and gamma; give them only with a bare plan")
    if vary and noise is None:
        raise InputError("--vary needs the --noise that it is about")
    prepare_output(output, [*source.paths(), result_file, *(lists or ())])
    effort: dict[str, Any] = {"time_limit": time_limit, "threads": threads, "seed": seed}
    extras: dict[str, Any] = {"title": source.file.name if title is None else title, "by": by}

    def save(instance: "Instance", result: "Result | Defence") -> None:
        write_somewhere(output, partial(write_report, instance, result, **extras, **effort))
        print(f"Wrote {printable(output)}.")

    for_plans = {"--noise": noise, "--curve": with_curve, "--list": lists, **goal.flags()}
    for_fixed = {"gamma": gamma, "noise": noise, **goal.keywords()}
    expected = read_with_expectation(source, random, result_file, alpha, for_fixed, [output])
    if defended := read_with_defence(source, result_file, for_plans, [output]):
        return save(*defended)
    instance, result = expected or read_with_result(
        source, result_file, alpha, gamma, [output], goal.keywords()
    )
    simulation, own = None if expected else replayed(instance, result), read_lists(lists, instance)
    if by is not None:
        column_named(instance, by)  # a wrong name is told before any long solve
    if noise is not None and simulation:
        from glcip.explain.stress import stress_test

        extras["stress"] = stress_test(
            simulation, noise=noise, samples=samples, seed=seed, vary=vary or "both"
        )
    if with_rivals is None:
        with_rivals = instance.arcs <= _MOST_ARCS_COMPARED and "noise" not in result.settings
    if with_rivals or own:
        from glcip.explain.comparing.comparison import compare

        extras["comparison"] = compare(instance, result, lists=own, **effort)
    if with_curve:
        from glcip.questions.curve import curve

        asked = ("gamma", "group", "rounds", "model", "probability", "rescale")
        same = {name: result.settings[name] for name in asked if name in result.settings}
        extras["curve"] = curve(instance, start=None if expected else result, **same, **effort)
    save(instance, result)
