"""From the engines' integers to a result in the user's labels and units."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from glcip.model.aim import Aim
from glcip.model.cascade import cascade
from glcip.model.numbers import NEVER, unscaled
from glcip.model.payments import attributes_of, payments_of, seed_offers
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
    # No plan that meets the goal costs less.
    bound: int
    # In worth: nodes, or scaled values.
    target: int
    reach_bound: int
    history: list[tuple[float, int, int]]
    details: dict[str, Any]
    # Why no plan can meet the goal.
    obstacle: str | None = None
    # With groups and a budget: the least share of a group, and a bound on it.
    shares: tuple[Fraction, Fraction] | None = None


class PlanQuestion(ABC):
    """A question whose answer is one plan."""

    def __init__(self, problem: Problem, settings: Mapping[str, Any]) -> None:
        self.problem, self.settings = problem, settings

    @abstractmethod
    def work(self, method: Method) -> None: ...

    @abstractmethod
    def standing(self) -> Standing: ...

    def progress(self, seconds: float) -> Progress:
        standing, instance = self.standing(), self.problem.instance
        plan, scale, has_values = standing.plan, instance.cost_scale, instance.values is not None
        value = 0 if plan is None else self.problem.worth_of(plan.order)
        return Progress(
            seconds=seconds,
            cost=None if plan is None else unscaled(plan.cost, scale),
            lower_bound=unscaled(standing.bound, scale),
            gap=gap_of(standing, self.settings["budget"] is not None),
            active=0 if plan is None else len(plan.order),
            reach_bound=instance.nodes if has_values else standing.reach_bound,
            value=unscaled(value, instance.value_scale) if has_values else None,
            value_bound=unscaled(standing.reach_bound, instance.value_scale)
            if has_values
            else None,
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
    aim = Aim(instance, settings)
    active = aim.in_time(cascade(instance, problem.gamma, amounts))
    quotas = aim.quotas(standing.shares[0] if standing.shares else aim.share)
    short = any(got < quota for got, quota in zip(aim.by_group(active), quotas, strict=True))
    if plan is not None and (short or aim.worth[active].sum() < standing.target):
        raise AssertionError(f"the plan activates {len(active)} nodes, which misses its goal")
    paid = np.empty(0, np.int64) if plan is None else plan.order[amounts[plan.order] > 0]
    payments = payments_of(instance, paid, amounts)
    has_budget = settings["budget"] is not None
    gap = gap_of(standing, has_budget)
    status: Status = "feasible" if gap else "optimal"
    if plan is None:
        is_out_of_reach = standing.obstacle or standing.reach_bound < standing.target
        status = "infeasible" if is_out_of_reach else "unknown"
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
        target=0 if aim.has_values else standing.target,
        plan=payments,
        attributes=attributes_of(instance, payments),
        **aim.reach_fields(active, quotas),
        seeds=tuple(str(instance.labels[node]) for node in paid[seed_offers(instance)[paid]]),
        reach_bound=None if aim.has_values else standing.reach_bound,
        value_bound=aim.unscaled(standing.reach_bound) if aim.has_values else None,
        value_target=aim.unscaled(standing.target) if aim.has_values else None,
        share_bound=float(standing.shares[1]) if standing.shares else None,
        obstacle=standing.obstacle,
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
    if standing.shares and standing.shares[0] < standing.shares[1]:
        return float(1 - standing.shares[0] / standing.shares[1])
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
