"""From the engines' integers to a result in the user's labels and units."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from glcip.errors import InputError
from glcip.model.cascade import cascade
from glcip.model.instance import Instance
from glcip.model.numbers import MAX_VALUE, NEVER, Array, exact, unscaled
from glcip.model.plan import Plan
from glcip.model.problem import Problem
from glcip.model.result import Moment, Payment, Result, Status
from glcip.solver.questions import Standing

_MOST_MOMENTS = 400


def result_of(
    problem: Problem,
    standing: Standing,
    settings: Mapping[str, Any],
    seconds: float,
    interrupted: bool = False,
) -> Result:
    """Replay the plan by the activation rule, and say what is known of it."""
    instance, plan = problem.instance, standing.plan
    amounts = np.zeros(instance.nodes, np.int64) if plan is None else plan.amounts
    active = len(cascade(instance, problem.gamma, amounts).order)
    if plan is not None and active < standing.target:
        raise AssertionError(f"the plan activates {active} nodes, not {standing.target}")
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
        seconds=round(seconds, 4),
        method=settings["method"],
        nodes=instance.nodes,
        arcs=instance.arcs,
        target=standing.target,
        active=active,
        plan=() if plan is None else _payments(instance, plan),
        reach_bound=standing.reach_bound,
        interrupted=interrupted,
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


def amounts_of(instance: Instance, payments: Iterable[Payment]) -> Array:
    """Each node's scaled incentive under a plan."""
    amounts = np.zeros(instance.nodes, np.int64)
    for payment in payments:
        node = instance.index.get(str(payment.node))
        if node is None:
            raise InputError(f"the plan pays node {str(payment.node)!r}, which the network lacks")
        amount = int(exact(payment.incentive, "an incentive") * instance.scale)
        amounts[node] = max(0, min(amount, MAX_VALUE))
    return amounts


def _payments(instance: Instance, plan: Plan) -> tuple[Payment, ...]:
    paid = plan.order[plan.amounts[plan.order] > 0]
    return labelled_payments(instance, paid, plan.amounts, plan.costs)


def labelled_payments(
    instance: Instance, nodes: Array, amounts: Array, costs: Array
) -> tuple[Payment, ...]:
    """The payments of these nodes, in their order, from every node's scaled incentive and cost."""
    rows = zip(nodes.tolist(), amounts[nodes].tolist(), costs[nodes].tolist(), strict=True)
    labels, scale, cost_scale = instance.labels, instance.scale, instance.cost_scale
    return tuple(
        Payment(labels[node], unscaled(amount, scale), unscaled(cost, cost_scale))
        for node, amount, cost in rows
    )


def _moments(history: list[tuple[float, int, int]], scale: int) -> tuple[Moment, ...]:
    kept = history[: -1 : 1 + len(history) // _MOST_MOMENTS] + history[-1:]
    return tuple(
        Moment(
            round(at, 4), None if cost == NEVER else unscaled(cost, scale), unscaled(bound, scale)
        )
        for at, cost, bound in kept
    )
