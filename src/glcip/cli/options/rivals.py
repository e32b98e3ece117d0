"""The user's own lists of whom to pay, as rivals in a comparison."""

from collections.abc import Hashable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from glcip.model.instance import Instance

Lists = Annotated[
    list[Path] | None,
    typer.Option(
        "--list",
        metavar="FILE",
        help="A rival of your own: names, one a line, the first choice first. May be repeated.",
    ),
]


def read_lists(paths: list[Path] | None, instance: "Instance") -> dict[str, list[Hashable]]:
    from glcip.io.results.plan_files import read_names

    paths = paths or []
    is_clear = len({path.name for path in paths}) == len(paths)
    return {path.name if is_clear else str(path): read_names(path, instance) for path in paths}
