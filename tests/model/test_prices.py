import itertools
import math

import numpy as np
import pytest
from hypothesis import given

import glcip
from glcip.model.cascade import cascade
from glcip.model.graph import build_graph
from glcip.model.instance import Instance, same_menu
from glcip.model.numbers import NEVER
from glcip.model.plan import settle
from glcip.model.prices import build_prices, prices_at
from tests import brute_force
from tests.strategies import gammas, instances, problems


def telling_influences(problem, node):
    """All the small ones, and those at and just below each step of the price."""
    prices = problem.prices
    most = brute_force.influence_from(problem.instance, node, range(problem.nodes))
    steps = [prices.free[node], *prices.need[prices.start[node] : prices.start[node + 1]]]
    near = {int(step) - below for step in steps for below in (0, 1)}
    return [influence for influence in {*range(50), *near, most} if 0 <= influence <= most]


@given(problems())
def test_price_is_the_cheapest_incentive_that_satisfies_the_rule(problem):
    instance = problem.instance
    for node in range(instance.nodes):
        influences = telling_influences(problem, node)
        found = prices_at(problem.prices, [node] * len(influences), influences)
        expected = [brute_force.least_price(instance, problem.gamma, node, s) for s in influences]
        assert found.tolist() == [min(cost, NEVER) for cost in expected]
        assert not (found[found < NEVER] % problem.cost_step).any()


@pytest.mark.parametrize(
    ("weight", "gamma", "threshold"), [(70, 2, 49), (9, 0.5, 30), (800, 1 / 3, 200), (80, 1, 80)]
)
def test_a_power_that_meets_the_threshold_exactly_activates(weight, gamma, threshold):
    graph = build_graph(2, [0], [1], [weight])
    instance = Instance("ab", graph, [0, threshold], same_menu(2, [], []), [False] * 2, scale=100)
    assert build_prices(instance, gamma).free[1] == weight


@pytest.mark.parametrize(("alpha", "target"), [(0.07, 7), (0.071, 8), (0, 0), (1, 100), (0.55, 55)])
def test_target_comes_from_the_decimal_as_typed(alpha, target):
    assert glcip.solve(glcip.generate(nodes=100), alpha=alpha, time_limit=0).target == target


@given(instances(), gammas)
def test_cascade_records_the_earliest_round_and_who_tipped(instance, gamma):
    amounts = np.where(np.arange(instance.nodes) % 3 == 0, instance.threshold, 1)
    run = cascade(instance, gamma, amounts)
    assert set(run.order) == brute_force.reached(instance, gamma, amounts)

    def activates_after(node, last_round):
        before = {other for other in run.order if run.round[other] <= last_round}
        influence = brute_force.influence_from(instance, node, before)
        return brute_force.activates(instance, gamma, node, influence, amounts[node])

    for node in run.order:
        assert activates_after(node, run.round[node] - 1)
        if run.round[node] > 0:
            assert not activates_after(node, run.round[node] - 2)
            assert run.round[run.tipped_by[node]] == run.round[node] - 1


@given(problems(max_nodes=4, any_amount=False))
def test_the_best_order_costs_what_the_best_assignment_of_incentives_does(problem):
    """Orders lose nothing, which both the engines and the brute force rely on."""
    instance, nodes = problem.instance, range(problem.nodes)
    assignments = itertools.product(*(brute_force.offers(instance, node) for node in nodes))
    best = math.inf
    for offers in assignments:
        amounts, costs = zip(*offers, strict=True)
        if sum(costs) < best:
            enough = len(brute_force.reached(instance, problem.gamma, amounts)) >= problem.target
            best = sum(costs) if enough else best
    plans = [settle(problem, order) for order in itertools.permutations(nodes)]
    costs = [plan.cost for plan in plans if len(plan.order) >= problem.target]
    assert min(costs, default=math.inf) == best == brute_force.optimum(problem)
    for plan in plans:
        assert set(plan.order) <= brute_force.reached(instance, problem.gamma, plan.amounts)
