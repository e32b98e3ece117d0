"""The options for data that is not known exactly."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import typer

Noise = Annotated[
    str | None,
    typer.Option(
        metavar="SHARE", help="Let each threshold and weight be off by up to this, such as 10%."
    ),
]
Vary = Annotated[
    str | None,
    typer.Option(
        metavar="WHAT",
        help="What the noise touches: thresholds, weights or both.",
        show_default="both",
    ),
]
Margin = Annotated[
    str | None,
    typer.Option(metavar="SHARE", help="Hold for thresholds up to this much higher: 10%."),
]
Samples = Annotated[int, typer.Option(help="The number of perturbed networks, with --noise.")]


@dataclass
class RobustOptions:
    margin: Margin = None
    noise: Noise = None
    vary: Vary = None
    confidence: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE", help="How often to meet the target under noise.", show_default="95%"
        ),
    ] = None
    samples: Annotated[
        int | None,
        typer.Option(help="Fresh samples that judge a plan under noise.", show_default="by size"),
    ] = None

    def keywords(self, recorded: Mapping[str, Any]) -> dict[str, Any]:
        """The keywords of `glcip.solve_robust`; those not given now are the recorded ones."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        if self.margin is not None:
            return given
        names = ("noise", "confidence") if self.noise else ("margin", "noise", "confidence")
        shares = {name: recorded.get(name) for name in names}
        inherited = {
            name: f"{100 * share:.15g}%" for name, share in shares.items() if type(share) is float
        }
        if "vary" in recorded:
            inherited["vary"] = recorded["vary"]
        return inherited | given
