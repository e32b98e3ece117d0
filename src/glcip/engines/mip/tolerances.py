"""Keeping SCIP's floating point from turning into a false bound."""

import math

from glcip.model.numbers import NEVER

# These rewrite the objective, which a limit on it does not survive.
OBJECTIVE_KEPT = {
    "misc/scaleobj": False,
    "constraints/linear/detectpartialobjective": False,
    "constraints/linear/detectcutoffbound": False,
    "constraints/linear/detectlowerbound": False,
}
# Where it sees whole costs, SCIP prunes a ten-thousandth of a unit above the next one. Its LP is
# that exact only for small costs, so larger ones are multiplied by a factor that hides this.
MAX_RANKED_COST, NOT_WHOLE = 1000, math.sqrt(2) / 100
# A bound from floats may be too high by this many units, and this share of itself.
_ABSOLUTE_ERROR, _RELATIVE_ERROR = 1e-3, 1e-7


def whole_bound(bound: float) -> int:
    """The whole number that a lower bound from floats safely stands for."""
    bound = min(max(bound, -NEVER), NEVER)
    return math.ceil(bound - abs(bound) * _RELATIVE_ERROR - _ABSOLUTE_ERROR)


def limit_admitting(objective: int) -> float:
    """An objective limit that admits this whole value, whatever SCIP rounds."""
    return objective + abs(objective) * _RELATIVE_ERROR + 0.5
