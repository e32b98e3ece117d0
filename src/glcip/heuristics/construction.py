"""First plans, in near-linear time."""

import numpy as np

from glcip.model.graph import per_node
from glcip.model.numbers import NEVER, Array
from glcip.model.plan import order_within
from glcip.model.prices import prices_at
from glcip.model.problem import Problem


def out_influence(problem: Problem) -> Array:
    return per_node(np.add, problem.graph.out_start, problem.graph.out_weight.astype(float))


def by_out_influence(problem: Problem) -> Array:
    """Every node that any plan can activate, in a valid order: the most influential first."""
    order = order_within(problem, np.full(problem.nodes, NEVER))
    unaided = order[: np.count_nonzero(prices_at(problem.prices, order, 0 * order) < NEVER)]
    unaided[:] = unaided[np.argsort(-out_influence(problem)[unaided], kind="stable")]
    return order
