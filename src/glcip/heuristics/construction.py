"""First plans, in near-linear time."""

import numpy as np

from glcip.model.cascade import cascade
from glcip.model.graph import per_node
from glcip.model.instance import MENU_ONLY
from glcip.model.numbers import Array
from glcip.model.problem import Problem


def by_out_influence(problem: Problem) -> Array:
    """Every node that any plan can activate, in a valid order: the most influential first."""
    instance, graph, menus = problem.instance, problem.graph, problem.instance.menus
    largest = per_node(np.maximum, menus.start, menus.amount)
    largest = np.where(menus.unit_cost == MENU_ONLY, largest, instance.threshold)
    spread = cascade(instance, problem.gamma, largest)
    unaided = np.count_nonzero(spread.round == 0)
    first = spread.order[:unaided]
    out_influence = per_node(np.add, graph.out_start, graph.out_weight.astype(float))
    first[:] = first[np.argsort(-out_influence[first], kind="stable")]
    return spread.order
