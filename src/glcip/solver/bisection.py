"""The most reach from a method that knows only least costs."""

import itertools
from collections.abc import Callable

from glcip.engines.reach_run import ReachRun
from glcip.engines.run import Run
from glcip.solver.frontier import Frontier

# The first work for a target, in all and for each node and arc, and its growth with each pass.
_FIRST_WORK, _FIRST_WORK_PER_ARC, _GROWTH = 5e7, 100, 3


def bisect(run: ReachRun, method: Callable[[Run], None]) -> None:
    """Ask for one target after another, each time for any plan within the budget."""
    problem, frontier = run.problem, Frontier(run.problem, [])
    run.prove(frontier.reachable)
    if run.plan is not None:
        frontier.offer(run.order())
    seeds = itertools.count(run.seed)
    work = _FIRST_WORK + _FIRST_WORK_PER_ARC * (problem.nodes + problem.instance.arcs)

    def is_decided(target: int) -> bool:
        frontier.attempt(
            method,
            target,
            run.limits.turn(work),
            seed=next(seeds) % 2**63,
            threads=run.threads,
            cutoff=run.budget + 1,
            good_enough=run.budget,
        )
        if (reach := frontier.reach(run.budget)) >= 0:
            run.offer(frontier.order(reach))
        if frontier.bound(target) > run.budget:
            run.prove(target - 1)
        return not run.reach < target <= run.bound

    while not run.is_over():
        # An undecided target sends us lower, where plans are found; then higher, where bounds are.
        undecided = run.reach
        for goes_down in (True, False):
            low, high = undecided, run.bound
            while (low := max(low, run.reach)) < (high := min(high, run.bound)):
                if run.is_over():
                    return
                if not is_decided(target := (low + high + 1) // 2):
                    undecided = max(undecided, target)
                    low, high = (low, target - 1) if goes_down else (target, high)
        work *= _GROWTH
