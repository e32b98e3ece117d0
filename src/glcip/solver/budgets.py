"""Which engines each method runs under a budget."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from glcip.engines.heuristics.construction import by_out_influence
from glcip.engines.reach_run import ReachRun
from glcip.engines.run import Run
from glcip.engines.search.reaching import ReachSearch
from glcip.engines.turns import Engine, on_threads
from glcip.solver import portfolio
from glcip.solver.bisection import bisect

# Most small cases are proved by the search within this work.
_FIRST_SEARCH_WORK = 3e8
# Once the reach is proved, its cost is lowered for as much work again, and for at least this much.
_LEAST_LOWERING_WORK = 3e8


def most_reach(run: ReachRun, method: Callable[[Run], None]) -> None:
    """Work on the run until it is over, in the manner of a least-cost method."""
    run.offer(by_out_influence(run.problem))
    if method is portfolio.search:
        _search(run, float("inf"))
    elif method is portfolio.auto and portfolio.can_search(run.problem):
        _search(run, run.limits.work_done + _FIRST_SEARCH_WORK)
    if not run.is_over():
        bisect(run, method)
    if run.is_settled():
        _lower_cost(run, method)


def _search(run: ReachRun, until: float) -> None:
    search = ReachSearch(run)

    def slices(thread: int) -> Iterator[int]:
        for work in search.slices(thread):
            yield work
            if run.limits.work_done >= until:
                return

    on_threads(run, lambda thread: [Engine(slices(thread))])


def _lower_cost(run: ReachRun, method: Callable[[Run], None]) -> None:
    if run.plan is None or not run.plan.cost or run.limits.reached():
        return
    limits = run.limits.turn(run.limits.work_done + _LEAST_LOWERING_WORK)
    problem = replace(run.problem, target=run.reach)
    cheapest = Run(problem, limits, seed=run.seed, threads=run.threads)
    cheapest.keep(run.plan)
    cheapest.prove(problem.cheapest_payment)
    if not cheapest.is_settled():
        method(cheapest)
        run.offer(cheapest.order())
