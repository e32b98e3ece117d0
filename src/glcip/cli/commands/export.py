from pathlib import Path
from typing import Annotated

import typer

from glcip.cli.options.common import Alpha, Budget, Gamma
from glcip.cli.options.goal import GoalOptions
from glcip.cli.options.source import InputOptions
from glcip.cli.options.uncertainty import Margin
from glcip.cli.saved_plans import prepare_output, print_notes
from glcip.wording import printable

EXAMPLE = "examples/edges.csv --nodes examples/people.csv --alpha 75% -o model.lp"


def command(
    source: InputOptions,
    goal: GoalOptions,
    output: Annotated[Path, typer.Option("--output", "-o", help="The model: .lp or .mps.")],
    alpha: Alpha = None,
    gamma: Gamma = None,
    budget: Budget = None,
    margin: Margin = None,
) -> None:
    """Write a complete integer program for another solver, such as Gurobi or HiGHS."""
    from glcip.questions.exporting import export

    prepare_output(output, source.paths())
    instance = source.read()
    print_notes(source, instance)
    gamma = 1.0 if gamma is None else gamma
    cautions = export(
        instance, output, alpha=alpha, gamma=gamma, budget=budget, margin=margin, **goal.keywords()
    )
    print(f"Wrote {printable(output)}.", *cautions, sep="\n")
