"""Reach from above: a great cascade that the budget misses is made cheaper until it fits.

Plans that grow within the budget get no hint of such a cascade before it starts.
"""

from collections.abc import Iterator
from dataclasses import replace

from glcip.engines.reach.rankings import best_first, strength_of
from glcip.engines.reach_run import ReachRun
from glcip.engines.run import Run
from glcip.engines.turns import Engine, interleaved
from glcip.kernels.arrays import Array
from glcip.solver import portfolio
from glcip.solver.frontier import Frontier

# A first plan that costs more than this multiple of the budget is not expected to come down to it.
_DEAREST = 3
# The share of the time falls with this power of the cost against the budget, down to the least.
_SHARPNESS, _LEAST_SHARE = 4, 0.05
# Until there is a plan, its cost is taken to be this multiple of the budget.
_FIRST_GUESS = 1.3
# Following an order to its end, for each node and arc.
_OFFERING_WORK = 30


def thinning(run: ReachRun, greedy: Array) -> Engine:
    """`greedy` is an order that goes on beyond the budget."""
    problem, cost = run.problem, _FIRST_GUESS * run.budget
    work_per_offer = _OFFERING_WORK * (problem.nodes + problem.instance.arcs)

    def slices() -> Iterator[int]:
        nonlocal cost
        yield work_per_offer
        frontier = Frontier(problem, [])
        for order in (greedy, best_first(strength_of(problem))):
            frontier.offer(order)
            yield work_per_offer
        while (top := frontier.best_buy(_DEAREST * run.budget)) > run.reach:
            # Halfway, since the last nodes of a cascade may be dear to keep.
            aim = replace(problem, target=(top + max(run.reach, 0) + 1) // 2)
            thinned = Run(aim, run.limits, seed=run.seed, good_enough=run.budget)
            thinned.details = run.details
            thinned.offer(frontier.order(top))
            for work in interleaved(thinned, portfolio.planners(thinned, 0)):
                if not thinned.is_settled():
                    cost = thinned.cost
                    yield work
                if run.reach >= aim.target or run.reach * thinned.cost > top * run.budget:
                    break
            run.offer(thinned.order())
            if run.reach < aim.target:
                return
            frontier.offer(thinned.order())
            yield work_per_offer

    def share() -> float:
        nearness = (run.budget + 1) / (cost + 1)
        return portfolio.share_by_size(problem) * max(nearness**_SHARPNESS, _LEAST_SHARE)

    return Engine(slices(), share)
