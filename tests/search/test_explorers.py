import math

import numpy as np
import pytest
from hypothesis import assume, given

import glcip
from glcip.model.graph import build_graph
from glcip.model.instance import Instance, same_menu
from glcip.model.numbers import NEVER
from glcip.model.plan import settle
from glcip.search.sparse import SparseExplorer, root
from glcip.search.subtree import FOUND, PAUSED
from tests import brute_force
from tests.strategies import problems


def finds_plan(explorer, subtree, budget, work=NEVER):
    explorer.load(subtree)
    while (end := explorer.advance(budget, work)[0]) == PAUSED:
        pass
    return end == FOUND


@pytest.mark.parametrize("work", [1, NEVER])
@given(problem=problems(max_nodes=9))
def test_a_plan_is_found_at_the_optimum_and_not_below(work, problem):
    """Nothing else supplies plans here, so a rule that prunes too much cannot hide."""
    best = brute_force.optimum(problem)
    assume(best < math.inf)
    explorer = SparseExplorer(problem)
    assert not finds_plan(explorer, root(problem), best - 1, work)
    assert finds_plan(explorer, root(problem), best, work)
    assert settle(problem, explorer.order()).cost == best


@given(problems(max_nodes=9))
def test_splitting_twice_loses_no_optimal_plan(problem):
    best = brute_force.optimum(problem)
    assume(best < math.inf)
    explorer, subtrees = SparseExplorer(problem), [root(problem)]
    for _ in range(2):
        subtrees = [child for tree in subtrees for child in list(explorer.children(tree, best))]
    assert any(finds_plan(explorer, subtree, best) for subtree in subtrees)


def test_thousands_of_payments_deep_need_no_recursion():
    nodes = 3000
    graph = build_graph(nodes, [], [], [])
    instance = Instance(
        range(nodes), graph, [1] * nodes, same_menu(nodes, [1], [1]), np.zeros(nodes)
    )
    result = glcip.solve(instance, method="search")
    assert (result.status, result.cost) == ("optimal", nodes)
