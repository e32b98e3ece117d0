"""A plain replay of the activation rule, sharing no code with the kernels or the price tables."""

import math
from dataclasses import dataclass
from fractions import Fraction

from glcip.model.instance import MENU_ONLY, Instance
from glcip.model.numbers import POWER_TOLERANCE, Number, unscaled
from glcip.model.result import Result
from glcip.model.result_fields import Payment


@dataclass(frozen=True)
class Verdict:
    """What a plan really does, and each way in which that differs from its claims."""

    active: int
    cost: Number
    faults: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok


def check(instance: Instance, result: Result) -> Verdict:
    """Replay a result's plan, and compare its cost and reach with what the result claims.

    A lower bound cannot be replayed; it is only checked for consistency with the plan.

    >>> import glcip
    >>> instance = glcip.generate("small-world", nodes=30, degree=4, seed=1)
    >>> glcip.check(instance, glcip.solve(instance, alpha=0.5)).ok
    True
    """
    faults = []
    if result.fingerprint and result.fingerprint != instance.fingerprint:
        faults.append("the result was made for a different network, or other thresholds or costs")
    replayed = _replay(instance, result.plan, result.settings.get("gamma", 1.0))
    faults += [*replayed.faults, *_false_claims(instance, result, replayed.active, replayed.cost)]
    return Verdict(replayed.active, replayed.cost, tuple(faults))


def claims_of_plan(instance: Instance, plan: tuple[Payment, ...], gamma: float) -> Result:
    """A result that claims of a bare plan only what it does."""
    replayed = _replay(instance, plan, gamma)
    return Result(
        status="feasible",
        cost=replayed.cost,
        lower_bound=None,
        gap=None,
        seconds=0.0,
        method="given",
        nodes=instance.nodes,
        arcs=instance.arcs,
        target=replayed.active,
        active=replayed.active,
        plan=plan,
        settings={"gamma": gamma},
    )


def _replay(instance: Instance, plan: tuple[Payment, ...], gamma: float) -> Verdict:
    faults = []
    amounts: dict[int, int] = {}
    total = 0
    for payment in plan:
        node = instance.index.get(str(payment.node))
        name = f"node {str(payment.node)!r}"
        if node is None:
            faults.append(f"{name} is not in the network")
        elif node in amounts:
            faults.append(f"{name} is paid twice")
        elif (offer := _offer(instance, node, payment)) is None:
            faults.append(f"{name} cannot be offered an incentive of {payment.incentive}")
        else:
            amounts[node], cost = offer
            total += cost
            if (due := unscaled(cost, instance.cost_scale)) != payment.cost:
                faults.append(f"the incentive of {name} costs {due}, not {payment.cost}")
    active = _count_active(instance, gamma, amounts)
    return Verdict(active, unscaled(total, instance.cost_scale), tuple(faults))


def _offer(instance: Instance, node: int, payment: Payment) -> tuple[int, int] | None:
    """The scaled amount and cost of the payment, if it is on the node's menu."""
    menus = instance.menus
    amount = Fraction(str(payment.incentive)) * instance.scale
    if amount.denominator != 1 or amount < 0:
        return None
    if amount == 0 or menus.unit_cost[node] != MENU_ONLY:
        return int(amount), int(amount) * int(menus.unit_cost[node])
    for level in range(menus.start[node], menus.start[node + 1]):
        if int(menus.amount[level]) == amount:
            return int(amount), int(menus.cost[level])
    return None


def _count_active(instance: Instance, gamma: float, amounts: dict[int, int]) -> int:
    graph, scale = instance.graph, instance.scale
    thresholds, start = instance.threshold.tolist(), graph.out_start.tolist()
    allowance = scale / 2 if instance.rounded else 0
    influence = [0] * instance.nodes

    def tips(node: int) -> bool:
        worth: float = influence[node]
        if gamma != 1:
            try:
                worth = math.pow(worth / scale, gamma) * scale * (1 + POWER_TOLERANCE)
            except OverflowError:
                return True
        return worth + allowance >= thresholds[node] - amounts.get(node, 0)

    active = [given or tips(node) for node, given in enumerate(instance.already_active.tolist())]
    queue = [node for node, is_active in enumerate(active) if is_active]
    for source in queue:
        arcs = slice(start[source], start[source + 1])
        heads, weights = graph.out_node[arcs].tolist(), graph.out_weight[arcs].tolist()
        for node, weight in zip(heads, weights, strict=True):
            if not active[node]:
                influence[node] += weight
                if tips(node):
                    active[node] = True
                    queue.append(node)
    return len(queue)


def _false_claims(instance: Instance, result: Result, active: int, spent: Number) -> list[str]:
    if not result.has_plan:
        return [f"the result holds no plan: its status is {result.status}"]
    alpha, budget = result.settings.get("alpha"), result.settings.get("budget")
    target = max(result.target, math.ceil(Fraction(str(alpha or 0)) * instance.nodes))
    bound = result.lower_bound
    # With a margin, the reach that counts is the one at the higher thresholds.
    reach = result.target if result.settings.get("margin") else active
    is_tight = bound == spent if budget is None else result.reach_bound == reach
    claims = {
        f"the plan activates {active} nodes, short of the target of {target}": active >= target,
        f"the plan activates {active} nodes, not {result.active}": active == result.active,
        f"the plan costs {spent}, not {result.cost}": spent == result.cost,
        f"the plan costs {spent}, over the budget of {budget}": budget is None or spent <= budget,
        f"the lower bound of {bound} is above the plan's cost": bound is None or bound <= spent,
        "the result is called optimal, but its bound does not meet its plan": (
            is_tight or result.status != "optimal"
        ),
    }
    return [fault for fault, holds in claims.items() if not holds]
