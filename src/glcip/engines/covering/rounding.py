"""From the LP's solution to activation orders."""

import numpy as np

from glcip.engines.covering.columns import Columns
from glcip.engines.covering.working import Working, level_weights
from glcip.kernels.arrays import Array
from glcip.kernels.vectors import WIDTH
from glcip.model.plan import order_within
from glcip.model.problem import Problem


def heaviest_order(problem: Problem, columns: Columns, working: Working) -> Array:
    """Pay each node for its column of most weight."""
    lanes = working.weight.reshape(-1, WIDTH).argmax(axis=1) + WIDTH * np.arange(problem.nodes)
    chosen = working.column[lanes].clip(working.first, working.last - 1)
    return order_within(problem, columns.level_cost[columns.level[chosen]].clip(0))


def rounded_order(
    problem: Problem, columns: Columns, working: Working, random: np.random.Generator
) -> Array:
    """Pay each node for one level drawn by weight; then take those that the LP pays most."""
    weights, costs = level_weights(columns, working), columns.level_cost
    firsts, sums = columns.level[columns.start[:-1]], weights.cumsum()
    drawn = np.searchsorted(
        sums, (sums - weights)[firsts] + random.uniform(0.01, 0.99, problem.nodes)
    )
    payments = costs[drawn.clip(0, len(costs) - 1)].clip(0)
    is_in = np.add.reduceat(weights * (costs >= 0), firsts)
    paid = np.add.reduceat(weights * costs.clip(0), firsts)
    later = np.lexsort((-paid, -is_in.round(1)))
    return np.concatenate((order_within(problem, payments), later))
