"""From the LP's solution to an activation order that the heuristics can mend."""

import numpy as np

from glcip.covering.columns import STAYS_OUT, Columns
from glcip.model.numbers import Array
from glcip.model.plan import order_within
from glcip.model.problem import Problem


def rounded_order(problem: Problem, columns: Columns, random: np.random.Generator) -> Array:
    """Pay each node for one column drawn by weight; then take those that the LP pays most."""
    drawn = np.searchsorted(
        columns.weight.cumsum(),
        np.arange(problem.nodes) + random.uniform(0.01, 0.99, problem.nodes),
    )
    payments = columns.cost[drawn.clip(0, len(columns.cost) - 1)].astype(np.int64)
    is_in = np.add.reduceat(columns.weight * (columns.mask != STAYS_OUT), columns.start[:-1])
    paid = np.add.reduceat(columns.weight * columns.cost, columns.start[:-1])
    later = np.lexsort((-paid, -is_in.round(1)))
    return np.concatenate((order_within(problem, payments), later))
