"""Starting and working on a run, with or without a deadline."""

import numpy as np

from glcip.engines.heuristics.construction import by_out_influence
from glcip.engines.reach_run import ReachRun
from glcip.engines.run import Run
from glcip.kernels.arrays import Array
from glcip.model.cascade import cascade
from glcip.model.goal import Twists
from glcip.model.problem import Problem
from glcip.solver.budgets import most_reach
from glcip.solver.methods import Method


def reachable(problem: Problem) -> Array:
    """Every node that some plan activates in time, in a valid order. One plan has them all."""
    if Twists.DEADLINE not in problem.twists:
        return by_out_influence(problem)
    from glcip.engines.deadline.timing import least_needs, plan_in_time

    return plan_in_time(problem, least_needs(problem)).order


def offer_start(run: Run | ReachRun, amounts: Array | None, then: Array | None = None) -> None:
    """Offer scaled incentives, or none. Without a deadline, the order `then` completes them."""
    problem = run.problem
    if Twists.DEADLINE in problem.twists:
        from glcip.engines.deadline.timing import needs_of, plan_in_time

        needs = problem.prices.free if amounts is None else needs_of(problem, amounts)
        run.keep(plan_in_time(problem, needs))
        return
    parts = [np.empty(0, np.int32)] if then is None else [then]
    if amounts is not None:
        parts.insert(0, cascade(problem.instance, problem.gamma, amounts).order)
    run.offer(np.concatenate(parts))


def work_on(run: Run | ReachRun, method: Method) -> None:
    """Work until the run is over. Its goal must be within reach."""
    # A reach that is settled may still be had for less.
    if isinstance(run, Run):
        if run.is_settled():
            return
        run.prove(run.problem.cheapest_payment)
    if Twists.DEADLINE in run.problem.twists:
        from glcip.solver.deadlines import by_deadline

        by_deadline(run, method.name)
    elif isinstance(run, ReachRun):
        most_reach(run, method.solve)
    else:
        method.solve(run)
