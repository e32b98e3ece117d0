"""The options for thresholds that nobody knows."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer


def _option(text: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel="Random models", **more)


Epsilon = Annotated[
    str | None,
    _option(
        "Stop sampling at this error; 0 uses the whole time limit.",
        metavar="SHARE",
        show_default="0.02, and finer for a few seconds",
    ),
]


@dataclass
class ModelOptions:
    model: Annotated[
        str | None,
        _option(
            "lt: thresholds are random. ic: each arc passes adoption on by chance.",
            metavar="threshold|lt|ic",
            show_default="threshold",
        ),
    ] = None
    probability: Annotated[
        str | None, _option("Under ic, the chance of every arc: 0.05.", metavar="SHARE")
    ] = None
    rescale: Annotated[
        bool, _option("Divide each node's incoming weights by their sum.", "--rescale")
    ] = False

    def keywords(self) -> dict[str, Any]:
        return dict(vars(self))

    def chosen(self, epsilon: str | None = None, **refused: Any) -> str | None:
        """The random model that these options name, if any, under which none of `refused` go."""
        from glcip.questions.expected.settings import model_settings, refuse

        if model := model_settings({}, **self.keywords(), epsilon=epsilon).get("model"):
            refuse(model, **refused)
        return model
