import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from glcip.engines.limits import Limits
from glcip.engines.reach_run import ReachRun
from glcip.engines.run import Run
from glcip.solver import portfolio
from glcip.solver.budgets import most_reach
from glcip.solver.frontier import Frontier
from tests.goals import best_within, costs_of_sets, goal_problems, least_cost, some_budget


@pytest.mark.parametrize("method", [portfolio.auto, portfolio.heuristic, portfolio.search])
@given(problem=goal_problems())
def test_each_method_finds_the_least_cost_of_a_goal_and_no_bound_above_it(method, problem):
    best = least_cost(problem)
    assume(best < math.inf)
    run = Run(problem, Limits(work=1e9), good_enough=best)
    method(run)
    assert run.bound <= best == run.cost


@given(goal_problems(), st.floats(0, 1))
def test_the_most_reach_is_bracketed(problem, share):
    problem = replace(problem, target=int(problem.goal.worth.sum()))
    run = ReachRun(problem, some_budget(problem, share), Limits(work=3e6))
    most_reach(run, portfolio.auto)
    assert run.reach <= best_within(problem, run.budget)[0] <= run.bound


@given(goal_problems(), st.sampled_from([None, 7, 10**7]))
def test_a_frontier_that_was_offered_every_best_order_knows_every_cost(problem, parts):
    frontier, sets = Frontier(problem, [], parts), costs_of_sets(problem)
    for target in np.linspace(0, frontier.scale.top, 4).astype(int).tolist():
        asked = frontier.scale.problem_at(target)
        best = least_cost(asked, sets)
        assert (best < math.inf) == (target <= frontier.reachable)
        if best < math.inf:
            frontier.attempt(portfolio.auto, target, Limits(work=1e9), good_enough=best)
            plan = frontier.plan(target)
            assert frontier.bound(target) <= frontier.cost(target) == plan.cost == best
            assert asked.is_met_by(plan.order)
