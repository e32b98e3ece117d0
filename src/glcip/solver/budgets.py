"""Which engines each method runs under a budget."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from glcip.engines.heuristics.construction import by_out_influence, by_yield
from glcip.engines.heuristics.improvers import is_small
from glcip.engines.limits import Limits
from glcip.engines.reach_run import ReachRun
from glcip.engines.run import Run
from glcip.engines.search.reaching import ReachSearch
from glcip.engines.turns import Engine, interleaved, on_threads
from glcip.model.plan import order_within
from glcip.solver import portfolio
from glcip.solver.bisection import attempts, is_near_bound
from glcip.solver.parts import Team, teams_in_parts
from glcip.solver.thinning import thinning

LeastCostMethod = Callable[[Run], None]

# A method without engines for a budget starts from the plan of so much work, by node and arc.
_FIRST_PLANNING_WORK = 2000
# Once the reach is proved, its cost is lowered for as much work again, and for this much more.
_LOWERING_WORK, _LOWERING_WORK_PER_ARC = 3e8, 2000
# Setting up the least cost of a target takes some cascades: their work by node and arc.
_ATTEMPT_WORK = 200
# Least costs get this share of the search's time, and this one where the bound may be reached.
_TARGETS_SHARE, _NEAR_BOUND_SHARE = 0.5, 2.0
# The search keeps this part of its share while it has covered little of the budget.
_LEAST_SEARCH_SHARE = 0.25


def most_reach(run: ReachRun, method: LeastCostMethod) -> None:
    """Work on the run until it is over, in the manner of a least-cost method."""
    problem = run.problem
    if run.plan is None:
        run.offer(by_out_influence(problem))
    affordable = order_within(problem, np.full(problem.nodes, run.budget))
    can_meet_quotas = replace(problem, target=0).is_met_by(affordable)
    run.prove(problem.worth_of(affordable) if can_meet_quotas else -1)
    if not run.is_over():
        _OWN_WAYS.get(method, lambda run: _by_least_costs(run, method))(run)
    if run.is_settled():
        _lower_cost(run, method)


def _auto(run: ReachRun) -> None:
    problem, hope = run.problem, portfolio.hope_of_branching(run.problem)
    search = ReachSearch(run) if portfolio.can_search(problem) else None

    def search_share() -> float:
        assert search is not None
        covered = search.budget_covered / (run.budget + 1)
        return hope * max(covered, _LEAST_SEARCH_SHARE)

    def engines(thread: int) -> list[Engine]:
        team = [Engine(search.slices(thread), search_share)] if search else []
        team += _planners(run, thread)
        if thread == 0:
            team += [portfolio.bounds(run), _least_costs(run, portfolio.for_one_of_many_targets)]
        return team

    on_threads(run, engines)


def _heuristic(run: ReachRun) -> None:
    def engines(thread: int) -> list[Engine]:
        others = [] if thread else [_least_costs(run, portfolio.only_improvers)]
        return [*_planners(run, thread), *others]

    on_threads(run, engines)


def _search(run: ReachRun) -> None:
    search = ReachSearch(run)
    on_threads(run, lambda thread: [Engine(search.slices(thread))])


_OWN_WAYS: dict[LeastCostMethod, Callable[[ReachRun], None]] = {
    portfolio.auto: _auto,
    portfolio.heuristic: _heuristic,
    portfolio.search: _search,
}


def _planners(run: ReachRun, thread: int) -> list[Engine]:
    if thread or is_small(run.problem):
        return [portfolio.trades(run, thread)]
    run.offer(greedy := by_yield(run.problem))
    return [portfolio.trades(run, thread), thinning(run, greedy)]


def _by_least_costs(run: ReachRun, method: LeastCostMethod) -> None:
    if not is_small(run.problem):
        enough = run.limits.work_done + _FIRST_PLANNING_WORK * _size(run)
        for work in interleaved(run, _planners(run, 0)):
            run.limits.charge(work)
            if run.limits.work_done >= enough:
                break
    for attempt in attempts(run, run.limits, run.threads):
        method(attempt)


class _Uncharged(Limits):
    """Limits for runs inside an engine, whose work reaches the whole run by that engine's turns."""

    def __init__(self, whole: Limits) -> None:
        # A finite allowance keeps the clock from ending a turn.
        super().__init__(work=1e18, parent=whole)

    def charge(self, work: int) -> None:
        self.work_done += work


def _least_costs(run: ReachRun, team: Team) -> Engine:
    """The least cost of one target after another, as an engine."""
    problem, work_per_attempt = run.problem, _ATTEMPT_WORK * _size(run)

    def slices() -> Iterator[int]:
        yield portfolio.HEAD_START + work_per_attempt
        while not (is_small(problem) or portfolio.can_cover(problem) or is_near_bound(run)):
            yield work_per_attempt
        for attempt in attempts(run, _Uncharged(run.limits), threads=1):
            attempt.details = run.details
            with teams_in_parts(attempt, team) as engines:
                for work in interleaved(attempt, engines(0)):
                    attempt.limits.charge(work)
                    if not attempt.is_settled():
                        yield work
                    if not run.reach < attempt.problem.target <= run.bound:
                        break
            yield work_per_attempt

    def share() -> float:
        hope = portfolio.hope_of_branching(problem)
        return _NEAR_BOUND_SHARE if hope < 1 and is_near_bound(run) else _TARGETS_SHARE * hope

    return Engine(slices(), share)


def _lower_cost(run: ReachRun, method: LeastCostMethod) -> None:
    if run.plan is None or not run.plan.cost or run.limits.reached():
        return
    work = run.limits.work_done + _LOWERING_WORK + _LOWERING_WORK_PER_ARC * _size(run)
    problem = replace(run.problem, target=run.reach)
    cheapest = Run(problem, run.limits.turn(work), seed=run.seed, threads=run.threads)
    cheapest.keep(run.plan)
    cheapest.offer(np.empty(0, np.int32))
    cheapest.prove(problem.cheapest_payment)
    if not cheapest.is_settled():
        method(cheapest)
    run.offer(cheapest.order())


def _size(run: ReachRun) -> int:
    return run.problem.nodes + run.problem.instance.arcs
