"""What would be a better plan, whether a run seeks the least cost or the most reach."""

from typing import NamedTuple

from glcip.engines.reach_run import ReachRun
from glcip.engines.run import Run

AnyRun = Run | ReachRun


class Wanted(NamedTuple):
    """A plan that meets the quotas, costs at most this, and is worth at least that."""

    cost: int
    worth: int


def wanted_by(run: AnyRun) -> Wanted:
    if isinstance(run, ReachRun):
        return Wanted(run.budget, run.reach + 1)
    return Wanted(run.ceiling - 1, run.problem.target)


def bolder(run: AnyRun, share: float) -> Wanted:
    """A wish that is easier to rule out: this share of the way from the bound to the best plan."""
    cost, worth = wanted_by(run)
    if isinstance(run, ReachRun):
        return Wanted(cost, worth + int((1 - share) * max(0, run.bound - worth)))
    return Wanted(cost - int((1 - share) * max(0, cost - run.bound)), worth)


def rule_out(run: AnyRun, wanted: Wanted) -> None:
    run.prove(wanted.worth - 1 if isinstance(run, ReachRun) else wanted.cost + 1)
