"""Options that mean the same in every command that has them."""

from pathlib import Path
from typing import Annotated

import typer

Alpha = Annotated[
    str | None,
    typer.Option(
        "--alpha",
        "-a",
        metavar="SHARE",
        help="The share of nodes to activate: 0.6 or 60%.",
        show_default="100%",
    ),
]
Gamma = Annotated[
    float | None,
    typer.Option("--gamma", "-g", help="The exponent on influence.", show_default="1.0"),
]
Budget = Annotated[
    float | None, typer.Option(help="Activate the most nodes within this cost instead.")
]
TimeLimit = Annotated[float, typer.Option(help="Seconds to spend solving; inf for no limit.")]
Threads = Annotated[int | None, typer.Option(help="Threads to use.", show_default="all cores")]
Seed = Annotated[int, typer.Option(help="The seed of all random choices.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
ResultFile = Annotated[
    Path,
    typer.Argument(
        metavar="RESULT", help="A saved result (.json), a plan (.csv, .xlsx), or names, one a line."
    ),
]
