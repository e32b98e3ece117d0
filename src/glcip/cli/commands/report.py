from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from glcip.cli.options.common import Alpha, Gamma, ResultFile, Seed, Threads
from glcip.cli.options.source import InputOptions
from glcip.cli.options.uncertainty import Noise, Samples, Vary
from glcip.cli.saved_plans import prepare_output, read_with_result
from glcip.errors import InputError
from glcip.io.files import write_somewhere
from glcip.wording import printable

EXAMPLE = "examples/edges.csv result.json -o report.html"


def command(
    source: InputOptions,
    result_file: ResultFile,
    output: Annotated[Path, typer.Option("--output", "-o", help="The page to write.")],
    title: Annotated[str | None, typer.Option(help="A heading.", show_default="FILE")] = None,
    with_curve: Annotated[
        bool, typer.Option("--curve", help="Add least cost against reach.")
    ] = False,
    time_limit: Annotated[float, typer.Option(help="Seconds to spend on the curve.")] = 10,
    noise: Noise = None,
    vary: Vary = None,
    samples: Samples = 1000,
    alpha: Alpha = None,
    gamma: Gamma = None,
    threads: Threads = None,
    seed: Seed = 0,
) -> None:
    """Write one web page that explains a plan, and works offline."""
    from glcip.explain.report.page import replayed, write_report
    from glcip.io.results.plan_files import is_plan

    if not is_plan(result_file) and (alpha is not None or gamma is not None):
        raise InputError("a result has its own alpha and gamma; give them only with a bare plan")
    if vary and noise is None:
        raise InputError("--vary needs the --noise that it is about")
    prepare_output(output, [*source.paths(), result_file])
    instance, result = read_with_result(source, result_file, alpha, gamma, [output])
    stress = found = None
    if noise is not None or with_curve:
        from glcip.explain.stress import stress_test
        from glcip.questions.curve import curve

        simulation = replayed(instance, result)
        if noise is not None:
            stress = stress_test(
                simulation, noise=noise, samples=samples, seed=seed, vary=vary or "both"
            )
        if with_curve:
            found = curve(
                instance,
                gamma=simulation.gamma,
                time_limit=time_limit,
                threads=threads,
                seed=seed,
                start=result,
            )
    heading = source.file.name if title is None else title
    write_somewhere(
        output, partial(write_report, instance, result, title=heading, curve=found, stress=stress)
    )
    print(f"Wrote {printable(output)}.")
