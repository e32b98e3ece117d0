"""The options that say how to read a network."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from glcip.model.instance import Instance
    from glcip.model.result import Result


@dataclass
class InputOptions:
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The network.")]

    def read(self, result: "Result | None" = None) -> "Instance":
        """Read the network; options not given now are those that the result recorded."""
        from glcip.io.reading import read

        recorded = result.settings.get("read", {}) if result else {}
        return read(self.file, **recorded)

    def paths(self) -> list[Path]:
        """The files that are read, and so must not be written to."""
        return [self.file]
