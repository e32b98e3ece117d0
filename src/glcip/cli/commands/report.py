from pathlib import Path
from typing import Annotated

import typer

from glcip.cli.display.progress import announcing_compilation
from glcip.cli.options.common import Alpha, Gamma, ResultFile, Seed, Threads
from glcip.cli.options.source import InputOptions
from glcip.cli.options.uncertainty import Noise, Samples
from glcip.cli.saved_plans import prepare_output, read_with_result
from glcip.errors import InputError
from glcip.wording import printable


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
    samples: Samples = 1000,
    alpha: Alpha = None,
    gamma: Gamma = None,
    threads: Threads = None,
    seed: Seed = 0,
) -> None:
    """Write one web page that explains a plan, and works offline."""
    from glcip.explain.report.page import replayed, write_report
    from glcip.io.results.result_files import is_plan_table

    if not is_plan_table(result_file) and (alpha is not None or gamma is not None):
        raise InputError("a result has its own alpha and gamma; give them only with a CSV plan")
    prepare_output(output, [*source.paths(), result_file])
    with announcing_compilation():
        instance, result = read_with_result(source, result_file, alpha, gamma)
        stress = found = None
        if noise is not None or with_curve:
            from glcip.explain.stress import stress_test
            from glcip.questions.curve import curve

            simulation = replayed(instance, result)
            if noise is not None:
                stress = stress_test(simulation, noise=noise, samples=samples, seed=seed)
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
        write_report(instance, result, output, title=heading, curve=found, stress=stress)
    print(f"Wrote {printable(output)}.")
