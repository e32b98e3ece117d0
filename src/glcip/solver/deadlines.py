"""Which engines each method runs under a deadline, for a target or a budget."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from glcip.engines.deadline.adjusting import adjusting
from glcip.engines.deadline.round_search import can_search, searching_rounds
from glcip.engines.deadline.timing import least_needs, needs_of, plan_in_time
from glcip.engines.deadline.wanted import AnyRun, rule_out, wanted_by
from glcip.engines.reach_run import ReachRun
from glcip.engines.run import Run
from glcip.engines.turns import Engine, on_threads
from glcip.model.goal import NO_DEADLINE
from glcip.solver import portfolio
from glcip.solver.budgets import most_reach
from glcip.solver.targets import Targets

# Up to this many nodes a proof is likely, and the provers get most of the time; beyond, a little.
_PROVING_NODES, _LEAST_SHARE, _MOST_SHARE = 200, 0.1, 4
# The work of the others before SCIP is loaded, and before the deadline is dropped for a bound.
_MODEL_WAITS, _RELAXING_WAITS, _WAIT_PER_ARC = 30_000_000, 10_000_000, 500
_RELAXING_SHARE, _RELAXING_GROWTH, _FIRST_RELAXING_PER_ARC = 0.15, 6, 300
# Once the most reach is proved, as much work again, or at least this, seeks it for less.
_LEAST_SAVING_WORK = 200_000_000


def by_deadline(run: AnyRun, method: str) -> None:
    problem = run.problem
    share = min(max(_LEAST_SHARE, _PROVING_NODES / problem.nodes), _MOST_SHARE)

    def engines(thread: int) -> list[Engine]:
        team = []
        if method != "search" or thread or not can_search(problem):
            team.append(Engine(adjusting(run, thread)))
        if method != "heuristic" and thread == 0 and can_search(problem):
            team.append(Engine(searching_rounds(run), lambda: share))
        if method == "auto" and thread == run.threads - 1:
            # With one round the model's bound is strong at any size.
            model_share = _MOST_SHARE if problem.goal.last_round <= 1 else share
            team.append(Engine(_modelling(run), lambda: model_share))
            team.append(Engine(_by_degrees(run), lambda: _RELAXING_SHARE))
            team.append(Engine(_without_deadline(run), lambda: _RELAXING_SHARE))
        return team

    if run.plan is None:
        _offer_first_plan(run)
    on_threads(run, engines)
    if isinstance(run, ReachRun) and run.plan is not None and not run.limits.reached():
        limits = run.limits.turn(max(_LEAST_SAVING_WORK, run.limits.work_done))
        cheaper = Run(
            replace(problem, target=run.reach), limits, seed=run.seed, threads=run.threads
        )
        cheaper.keep(run.plan)
        by_deadline(cheaper, method)
        run.keep(cheaper.plan or run.plan)


def _offer_first_plan(run: AnyRun) -> None:
    """The largest incentives, for as many of the soonest nodes as it takes."""
    problem, least = run.problem, least_needs(run.problem)
    soonest = plan_in_time(problem, least)
    if isinstance(run, ReachRun):
        count = np.searchsorted(np.cumsum(soonest.costs[soonest.order]), run.budget, side="right")
    else:
        count = np.searchsorted(Targets(problem).met_along(soonest.order), problem.target)
    needs = problem.prices.free.copy()
    needs[soonest.order[:count]] = least[soonest.order[:count]]
    run.keep(plan_in_time(problem, needs))


def _modelling(run: AnyRun) -> Iterator[int]:
    yield _MODEL_WAITS
    from glcip.engines.deadline.round_model import can_model, modelling_rounds

    if can_model(run.problem):
        yield from modelling_rounds(run)


def _by_degrees(run: AnyRun) -> Iterator[int]:
    yield int(_RELAXING_SHARE * _RELAXING_WAITS)
    from glcip.engines.deadline.fractional_spread import spreading_by_degrees

    yield from spreading_by_degrees(run)


def _without_deadline(run: AnyRun) -> Iterator[int]:
    """Whatever bounds plans with unlimited rounds bounds these, and such a plan may be in time."""
    timed, size = run.problem, run.problem.nodes + run.problem.instance.arcs
    problem = replace(timed, special_goal=timed.goal._replace(last_round=NO_DEADLINE))
    work = _RELAXING_WAITS + _FIRST_RELAXING_PER_ARC * size
    yield int(_RELAXING_SHARE * (_RELAXING_WAITS + _WAIT_PER_ARC * size))
    relaxed: AnyRun
    while True:
        # A few of the seconds left, so that a late turn does not take the annealing's last ones.
        limits, wanted = (
            run.limits.turn(work, _RELAXING_SHARE * run.limits.seconds_left()),
            wanted_by(run),
        )
        if isinstance(run, ReachRun):
            relaxed = ReachRun(
                replace(problem, target=run.bound), run.budget, limits, seed=run.seed
            )
            if run.plan is not None:
                relaxed.offer(run.order())
            most_reach(relaxed, portfolio.auto)
            rule_out(run, wanted._replace(worth=relaxed.bound + 1))
        else:
            relaxed = Run(problem, limits, seed=run.seed)
            relaxed.offer(run.order())
            portfolio.auto(relaxed)
            rule_out(run, wanted._replace(cost=relaxed.bound - 1))
        if relaxed.plan is not None:
            run.keep(plan_in_time(timed, needs_of(timed, relaxed.plan.amounts)))
        if relaxed.is_settled():
            return
        yield int(work)
        work *= _RELAXING_GROWTH
