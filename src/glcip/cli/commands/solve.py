import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from glcip.cli.display.progress import watching
from glcip.cli.display.result_summary import print_summary
from glcip.cli.options.common import Alpha, AsJson, Gamma, Seed, Threads, TimeLimit
from glcip.cli.options.mip_flags import MipFlags
from glcip.cli.options.source import InputOptions
from glcip.cli.options.uncertainty import RobustOptions
from glcip.cli.saved_plans import prepare_output, read_with_result
from glcip.wording import counted, printable


def command(
    source: InputOptions,
    mip: MipFlags,
    robust: RobustOptions,
    alpha: Alpha = None,
    gamma: Gamma = None,
    budget: Annotated[
        float | None, typer.Option(help="Activate the most nodes within this cost instead.")
    ] = None,
    method: Annotated[
        str,
        typer.Option(
            help="auto, heuristic, search, or one of the paper's: arc, icc, icc+, licc+, cf, cov, "
            "cov+, cov+e, price+, price+e."
        ),
    ] = "auto",
    time_limit: TimeLimit = 60,
    work_limit: Annotated[
        float | None,
        typer.Option(help="Stop after this much work, about 1 a second: repeatable on one thread."),
    ] = None,
    threads: Threads = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Spread the search over a Dask cluster.")
    ] = None,
    seed: Seed = 0,
    upcutoff: Annotated[
        float | None, typer.Option("--upcutoff", "-u", help="Seek only plans cheaper than this.")
    ] = None,
    start: Annotated[
        Path | None, typer.Option(help="Continue from a saved result, with its settings, or plan.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="Save the result (.json) or plan (.csv) as it improves."
        ),
    ] = None,
    as_json: AsJson = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Log each improvement, and print statistics.")
    ] = False,
) -> None:
    """Find the cheapest plan that activates a share of the network."""
    from glcip.io.results.result_files import result_to_dict, write_result
    from glcip.questions.solve import solve_robust

    mip_options = mip.options()
    prepare_output(output, source.paths())
    prepare_output(mip.export_model, source.paths())
    instance, saved = read_with_result(source, start) if start else (source.read(), None)
    recorded = saved.settings if saved and saved.fingerprint else {}
    if alpha is None and budget is None:
        alpha, budget = recorded.get("alpha"), recorded.get("budget")
    size = f"{source.file}: {counted(instance.nodes, 'node')}, {counted(instance.arcs, 'arc')}"
    for note in (size, *instance.notes):
        print(printable(note), file=sys.stderr if as_json else sys.stdout, flush=True)

    with watching(verbose, budget is not None, output) as watcher:
        result = solve_robust(
            instance,
            alpha=alpha,
            gamma=recorded.get("gamma", 1.0) if gamma is None else gamma,
            budget=budget,
            method=method,
            time_limit=time_limit,
            work_limit=work_limit,
            threads=threads,
            seed=seed,
            upcutoff=upcutoff,
            start=saved,
            mip=mip_options,
            scheduler=scheduler,
            on_progress=watcher,
            **robust.keywords(recorded),
        )
    try:
        if output:
            write_result(result, output)
    finally:
        if as_json:
            print(json.dumps(result_to_dict(result)))
        else:
            print_summary(result, verbose)
    raise typer.Exit(0 if result.has_plan else 1)
