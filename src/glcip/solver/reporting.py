"""From the engines' integers to a result in the user's labels and units."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from glcip.model.cascade import cascade
from glcip.model.numbers import NEVER, unscaled
from glcip.model.payments import payments_of, seed_offers
from glcip.model.plan import Plan
from glcip.model.problem import Problem
from glcip.model.progress import Progress
from glcip.model.result import Result
from glcip.model.result_fields import Moment, Status
from glcip.solver.methods import Method
from glcip.solver.runner import Ending

_MOST_MOMENTS = 400


class Standing(NamedTuple):
    """What is known at one moment, in scaled costs."""

    plan: Plan | None
    # No plan that reaches `target` nodes costs less.
    bound: int
    target: int
    reach_bound: int
    history: list[tuple[float, int, int]]
    details: dict[str, Any]


class PlanQuestion(ABC):
    """A question whose answer is one plan."""

    def __init__(self, problem: Problem, settings: Mapping[str, Any]) -> None:
        self.problem, self.settings = problem, settings

    @abstractmethod
    def work(self, method: Method) -> None: ...

    @abstractmethod
    def standing(self) -> Standing: ...

    def progress(self, seconds: float) -> Progress:
        standing, scale = self.standing(), self.problem.instance.cost_scale
        plan = standing.plan
        return Progress(
            seconds=seconds,
            cost=None if plan is None else unscaled(plan.cost, scale),
            lower_bound=unscaled(standing.bound, scale),
            gap=gap_of(standing, self.settings["budget"] is not None),
            active=0 if plan is None else len(plan.order),
            reach_bound=standing.reach_bound,
            result=lambda: result_of(self.problem, standing, self.settings, Ending(seconds)),
        )

    def answer(self, ending: Ending) -> Result:
        return result_of(self.problem, self.standing(), self.settings, ending)


def result_of(
    problem: Problem,
    standing: Standing,
    settings: Mapping[str, Any],
    ending: Ending,
) -> Result:
    """Replay the plan by the activation rule, and say what is known of it."""
    instance, plan = problem.instance, standing.plan
    amounts = np.zeros(instance.nodes, np.int64) if plan is None else plan.amounts
    active = len(cascade(instance, problem.gamma, amounts).order)
    if plan is not None and active < standing.target:
        raise AssertionError(f"the plan activates {active} nodes, not {standing.target}")
    paid = np.empty(0, np.int64) if plan is None else plan.order[amounts[plan.order] > 0]
    has_budget = settings["budget"] is not None
    gap = gap_of(standing, has_budget)
    status: Status = "feasible" if gap else "optimal"
    if plan is None:
        status = "infeasible" if standing.reach_bound < standing.target else "unknown"
    has_bound = status != "infeasible" and not has_budget
    return Result(
        status=status,
        cost=None if plan is None else unscaled(plan.cost, instance.cost_scale),
        lower_bound=unscaled(standing.bound, instance.cost_scale) if has_bound else None,
        gap=gap,
        seconds=round(ending.seconds, 4),
        method=settings["method"],
        nodes=instance.nodes,
        arcs=instance.arcs,
        target=standing.target,
        active=active,
        plan=() if plan is None else payments_of(instance, paid, amounts),
        seeds=tuple(str(instance.labels[node]) for node in paid[seed_offers(instance)[paid]]),
        reach_bound=standing.reach_bound,
        interrupted=ending.interrupted,
        out_of_memory=ending.out_of_memory,
        fingerprint=instance.fingerprint,
        settings=settings,
        history=_moments(standing.history, instance.cost_scale),
        details=standing.details,
    )


def gap_of(standing: Standing, has_budget: bool) -> float | None:
    """The share of the cost, or under a budget of the reach bound, that is still in doubt."""
    if standing.plan is None:
        return None
    if has_budget:
        return (standing.reach_bound - standing.target) / max(standing.reach_bound, 1)
    cost = standing.plan.cost
    return (cost - standing.bound) / max(cost, 1)


def _moments(history: list[tuple[float, int, int]], scale: int) -> tuple[Moment, ...]:
    kept = history[: -1 : 1 + len(history) // _MOST_MOMENTS] + history[-1:]
    return tuple(
        Moment(
            round(at, 4), None if cost == NEVER else unscaled(cost, scale), unscaled(bound, scale)
        )
        for at, cost, bound in kept
    )
