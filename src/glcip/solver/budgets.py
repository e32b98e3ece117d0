"""Which engines each method runs under a budget."""

from collections.abc import Callable

from glcip.engines.heuristics.construction import by_out_influence
from glcip.engines.reach_run import ReachRun
from glcip.engines.run import Run
from glcip.solver.bisection import bisect


def most_reach(run: ReachRun, method: Callable[[Run], None]) -> None:
    """Work on the run until it is over, in the manner of a least-cost method."""
    run.offer(by_out_influence(run.problem))
    bisect(run, method)
