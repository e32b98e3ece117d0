import json
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from glcip.cli.display.columns_of_text import print_table
from glcip.cli.display.progress import watching
from glcip.cli.display.result_summary import ending_of
from glcip.cli.options.common import Alpha, AsJson, Budget, Gamma, Seed, Threads, TimeLimit
from glcip.cli.options.goal import GoalOptions
from glcip.cli.options.random_model import Epsilon, ModelOptions
from glcip.cli.options.rivals import Lists, read_lists
from glcip.cli.options.source import InputOptions
from glcip.cli.options.uncertainty import Margin
from glcip.cli.saved_plans import prepare_output, print_notes
from glcip.errors import InputError
from glcip.io.files import write_somewhere
from glcip.wording import printable

EXAMPLE = "examples/edges.csv --nodes examples/people.csv --incentives seed --budget 3"


def command(
    source: InputOptions,
    goal: GoalOptions,
    random: ModelOptions,
    alpha: Alpha = None,
    budget: Budget = None,
    gamma: Gamma = None,
    margin: Margin = None,
    epsilon: Epsilon = None,
    lists: Lists = None,
    time_limit: TimeLimit = 60,
    work_limit: Annotated[
        float | None, typer.Option(help="Stop after this much work, about 1 a second.")
    ] = None,
    threads: Threads = None,
    seed: Seed = 0,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Save the table as .csv.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Save a plot: .png, .svg or .pdf.")] = None,
    as_json: AsJson = False,
) -> None:
    """Set glcip's plan beside paying the best-connected nodes, and other rules of thumb."""
    from glcip.explain import plots
    from glcip.explain.comparing.comparison import compare
    from glcip.io.results.result_files import result_to_dict

    for path in (output, plot):
        prepare_output(path, [*source.paths(), *(lists or ())])
    if output and output.suffix.lower() != ".csv":
        raise InputError("a comparison is saved as .csv; --plot draws it, --json prints it", output)
    if plot:
        plots.require_plotting(plot)
    instance = source.read(model=random.chosen(epsilon=epsilon))
    print_notes(source, instance, as_json)
    own = read_lists(lists, instance)
    with watching(False, budget is not None, None) as watcher:
        found = compare(
            instance,
            alpha=alpha,
            budget=budget,
            gamma=1.0 if gamma is None else gamma,
            margin=margin,
            lists=own,
            time_limit=time_limit,
            work_limit=work_limit,
            threads=threads,
            seed=seed,
            on_progress=watcher,
            epsilon=epsilon,
            **goal.keywords(),
            **random.keywords(),
        )
    if as_json:
        rows = [row._asdict() for row in found.rows]
        words, result = list(found.sentences()), result_to_dict(found.result)
        print(json.dumps({"format": 1, "rows": rows, "summary": words, "result": result}))
    else:
        print(*map(printable, found.sentences()), sep="\n")
        proved = ", which is proved optimal" if found.result.status == "optimal" else ""
        print(f"{ending_of(found.result)} for glcip's plan{proved}.")
        print_table(*found.table(), text_columns=(0,))
    if output:
        write_somewhere(output, found.write)
    if plot:
        write_somewhere(plot, partial(plots.save_plot, plots.plot_comparison, found))
    raise typer.Exit(0 if found.result.has_plan else 1)
