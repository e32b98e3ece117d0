import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from glcip.cli.display.messages import show_scip_log
from glcip.cli.display.progress import watching
from glcip.cli.display.result_summary import ending_of, print_summary
from glcip.cli.options.common import Alpha, AsJson, Budget, Gamma, Seed, Threads, TimeLimit
from glcip.cli.options.goal import By, GoalOptions
from glcip.cli.options.mip_flags import MipFlags
from glcip.cli.options.random_model import Epsilon, ModelOptions
from glcip.cli.options.source import InputOptions
from glcip.cli.options.uncertainty import RobustOptions
from glcip.cli.saved_plans import prepare_output, print_notes, read_with_result, save_result

EXAMPLE = "examples/edges.csv --nodes examples/people.csv --alpha 75% -o result.json"


def command(
    source: InputOptions,
    goal: GoalOptions,
    random: ModelOptions,
    mip: MipFlags,
    robust: RobustOptions,
    alpha: Alpha = None,
    gamma: Gamma = None,
    budget: Budget = None,
    epsilon: Epsilon = None,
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
            "--output", "-o", help="Save the result (.json) or plan (.csv, .xlsx) as it improves."
        ),
    ] = None,
    by: By = None,
    as_json: AsJson = False,
    verbose: Annotated[
        bool,
        typer.Option(
            "--verbose", "-v", help="Log each improvement, the engines' statistics and SCIP's log."
        ),
    ] = False,
) -> None:
    """Find the cheapest plan that activates a share of the network."""
    from glcip.io.results.result_files import result_to_dict
    from glcip.model.aim import breakdown_of
    from glcip.model.groups import Part, column_named
    from glcip.questions.solve import solve_robust

    mip_options, model = mip.options(), random.chosen(epsilon=epsilon, start=start)
    outputs = (output, mip.export_model)
    for path in outputs:
        prepare_output(path, source.paths())
    instance, saved = (
        read_with_result(source, start, outputs=outputs)
        if start
        else (source.read(model=model), None)
    )
    recorded = saved.settings if saved and saved.fingerprint else {}
    if alpha is None and budget is None:
        alpha, budget = recorded.get("alpha"), recorded.get("budget")
    if by is not None:
        column_named(instance, by)
    print_notes(source, instance, as_json)
    if verbose:
        show_scip_log()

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
            **goal.keywords(recorded),
            **random.keywords(),
            epsilon=epsilon,
            **robust.keywords(recorded),
        )
    try:
        if output:
            save_result(result, output)
    finally:
        parts: tuple[Part, ...] = ()
        if by is not None and not model:
            parts = breakdown_of(instance, result, by)
        elif by is not None and result.has_plan:
            from glcip.explain.simulation import simulate

            parts = simulate(instance, result, seed=seed).by(by)
        if as_json:
            extra = {"by": [part._asdict() for part in parts]} if parts else {}
            print(json.dumps(result_to_dict(result) | extra))
            if result.out_of_memory:
                print(f"warning: {ending_of(result)}.", file=sys.stderr)
        else:
            print_summary(result, verbose, by, parts)
    raise typer.Exit(0 if result.has_plan else 1)
