import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from glcip.cli.display.defence_summary import DefenceWatcher, print_defence
from glcip.cli.display.progress import live_line
from glcip.cli.display.result_summary import ending_of
from glcip.cli.options.common import AsJson, Gamma, Seed, Threads, TimeLimit
from glcip.cli.options.source import InputOptions
from glcip.cli.saved_plans import prepare_output, print_notes, save_result

EXAMPLE = "examples/small-world.txt --budget 3 --attacker-budget 40 -o defence.json"


def command(
    source: InputOptions,
    budget: Annotated[
        float,
        typer.Option(help="What the defender may spend. A node costs 1, or its protect_cost."),
    ],
    attacker_budget: Annotated[
        float | None, typer.Option(help="Keep low the reach of an attacker with this budget.")
    ] = None,
    attacker_alpha: Annotated[
        str | None,
        typer.Option(metavar="SHARE", help="Make it dear to reach this share of all nodes."),
    ] = None,
    unprotectable: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Nodes that cannot be protected.")
    ] = None,
    gamma: Gamma = None,
    time_limit: TimeLimit = 60,
    work_limit: Annotated[
        float | None,
        typer.Option(help="Stop after this much work, about 1 a second: repeatable on one thread."),
    ] = None,
    threads: Threads = None,
    seed: Seed = 0,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            help="Save the defence (.json) or its nodes (.csv, .xlsx) as it improves.",
        ),
    ] = None,
    as_json: AsJson = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Log each improvement, and list every node.")
    ] = False,
) -> None:
    """Choose nodes to protect, against the --active sources or an attacker."""
    from glcip.io.protection import protection_notes
    from glcip.io.results.defence_files import defence_to_dict
    from glcip.questions.protect import protect

    prepare_output(output, source.paths())
    instance = source.read()
    has_attacker = attacker_budget is not None or attacker_alpha is not None
    print_notes(source, instance, as_json, protection_notes(instance, has_attacker))
    with live_line() as live:
        defence = protect(
            instance,
            budget=budget,
            attacker_budget=attacker_budget,
            attacker_alpha=attacker_alpha,
            unprotectable=unprotectable or (),
            gamma=1.0 if gamma is None else gamma,
            time_limit=time_limit,
            work_limit=work_limit,
            threads=threads,
            seed=seed,
            on_progress=DefenceWatcher(live, verbose, True, output),
        )
    try:
        if output:
            save_result(defence, output)
    finally:
        if as_json:
            print(json.dumps(defence_to_dict(defence)))
            if defence.out_of_memory:
                print(f"warning: {ending_of(defence)}.", file=sys.stderr)
        else:
            print_defence(defence, verbose)
