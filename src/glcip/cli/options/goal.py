"""The options that say what a plan must achieve, beyond its share or budget."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from glcip.errors import InputError

Group = Annotated[
    str | None,
    typer.Option(
        metavar="COLUMN",
        help="Meet the target in every group of this node column; under a budget, serve the "
        "worst-off group best.",
    ),
]
Rounds = Annotated[int | None, typer.Option(help="Count only the nodes active by this round.")]
By = Annotated[
    str | None, typer.Option(metavar="COLUMN", help="Break reach and spending down by a column.")
]


@dataclass
class GoalOptions:
    group: Group = None
    group_alpha: Annotated[
        list[str] | None,
        typer.Option(
            metavar="GROUP=SHARE", help="A group's own share: North=80%. May be repeated."
        ),
    ] = None
    rounds: Rounds = None

    def keywords(self, recorded: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """The keywords of `glcip.solve`; those not given now are the recorded ones."""
        recorded = recorded or {}
        shares = recorded.get("group_alpha") if self.group is None else None
        if self.group_alpha:
            shares = dict(map(_share_of_group, self.group_alpha))
        return {
            "group": recorded.get("group") if self.group is None else self.group,
            "group_alpha": shares,
            "rounds": recorded.get("rounds") if self.rounds is None else self.rounds,
        }

    def flags(self) -> dict[str, Any]:
        return {"--group": self.group, "--group-alpha": self.group_alpha, "--rounds": self.rounds}


def _share_of_group(text: str) -> tuple[str, str]:
    name, _, share = text.rpartition("=")
    if not name.strip():
        raise InputError(f"--group-alpha takes a group and its share, as North=80%, not {text!r}")
    return name.strip(), share
