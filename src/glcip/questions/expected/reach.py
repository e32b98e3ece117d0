"""The most expected reach within a budget, or the cheapest seeds for an expected reach."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from glcip.engines.limits import Limits
from glcip.engines.mip.mip_options import MipOptions
from glcip.engines.sampling.chances import RandomNetwork
from glcip.engines.sampling.estimates import Judged, estimate, rounded
from glcip.engines.sampling.for_targets import ForTargets
from glcip.engines.sampling.planner import Planner
from glcip.engines.sampling.within_budget import WithinBudget
from glcip.model.expectation import figure
from glcip.model.instance import Instance
from glcip.model.numbers import unscaled
from glcip.model.payments import attributes_of
from glcip.model.progress import Progress
from glcip.model.result import Result
from glcip.model.result_fields import Payment
from glcip.questions.expected.settings import refuse, with_seeds
from glcip.questions.request import Request
from glcip.solver.arguments import Effort
from glcip.solver.methods import Method
from glcip.solver.runner import Ending, ask


def expected_reach(
    instance: Instance,
    model: Mapping[str, Any],
    request: Request,
    effort: Effort,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    instance, settings = posed(instance, model, request, effort)
    budget = None if request.budget is None else request.scaled_budget(instance)
    return ask(partial(_ExpectedReach, instance, settings, budget), effort, on_progress)


def posed(
    instance: Instance, model: Mapping[str, Any], request: Request, effort: Effort
) -> tuple[Instance, dict[str, Any]]:
    """The instance with seeds, and the settings to record. Refuses what has no meaning."""
    others = {name: own for name, own in vars(request).items() if name not in ("alpha", "budget")}
    mip = None if effort.mip == MipOptions() else effort.mip
    refuse(model["model"], **others, method=effort.method, mip=mip, scheduler=effort.scheduler)
    instance = with_seeds(instance, model["model"])
    return instance, request.settings(instance, effort) | dict(model)


class _ExpectedReach:
    def __init__(
        self, instance: Instance, settings: Mapping[str, Any], budget: int | None, limits: Limits
    ) -> None:
        network, self._settings = RandomNetwork(instance, settings), settings
        effort = settings["epsilon"], limits, settings["seed"], settings["threads"]
        self._planner: WithinBudget | ForTargets = (
            ForTargets(network, [settings["alpha"]], *effort)
            if budget is None
            else WithinBudget(network, budget, *effort)
        )

    def work(self, method: Method) -> None:
        self._planner.work()

    def progress(self, seconds: float) -> Progress:
        planner, network = self._planner, self._planner.network
        build, scale = partial(self.answer, Ending(seconds)), network.instance.cost_scale
        plan, least, most = None, 0, 1.0
        if planner.has_begun() and isinstance(planner, WithinBudget):
            plan, most = planner.plan(), planner.bound
        elif planner.has_begun() and isinstance(planner, ForTargets):
            share = self._settings["alpha"]
            plan, least = planner.ladder().plan(share), planner.least_cost(share)
        if plan is None:
            return Progress(seconds, None, 0, None, 0, network.nodes, build)
        cost, share = int(network.cost[plan.seeds].sum()), plan.hits / max(plan.samples, 1)
        gap = _gap(share, most) if isinstance(planner, WithinBudget) else _gap(least, cost)
        reach, bound = share * network.total, most * network.total
        costs = unscaled(cost, scale), unscaled(least, scale)
        if network.instance.values is None:
            return Progress(seconds, *costs, gap, round(reach), math.ceil(bound), build)
        values = (float(f"{amount:.4g}") for amount in (reach, bound))
        return Progress(seconds, *costs, gap, 0, network.nodes, build, *values)

    def answer(self, ending: Ending) -> Result:
        planner = self._planner
        if isinstance(planner, ForTargets):
            return result_for_target(planner, self._settings, ending)
        plan = planner.plan()
        found = _plan_fields(planner, plan)
        bound = max(rounded(planner.bound * planner.network.total), found["expected_reach"])
        found["details"]["sampling"]["guarantee"] = round(planner.guarantee(plan), 4)
        found |= {"expected_bound": bound, "gap": _gap(found["expected_reach"], bound)}
        return _result(planner, self._settings, ending, found)


def result_for_target(planner: ForTargets, settings: Mapping[str, Any], ending: Ending) -> Result:
    network, ladder, share = planner.network, planner.ladder(), settings["alpha"]
    target, scale = rounded(share * network.total), network.instance.cost_scale
    found: dict[str, Any] = {"value_target": target}
    if network.instance.values is None:
        found = {"target": math.floor(target)}
    if (plan := ladder.plan(share)) is None:
        most = estimate(network, Judged(ladder.order, int(ladder.hits[-1]), ladder.samples))
        found["status"] = "infeasible" if ladder.is_beyond(share) else "unknown"
        found["obstacle"] = (
            f"seeding every node that may be paid reaches {figure(most.reach, most.interval)}."
        )
        return _result(planner, settings, ending, found)
    cost = int(network.cost[plan.seeds].sum())
    least = min(planner.least_cost(share), cost)
    found |= {"lower_bound": unscaled(least, scale), "gap": _gap(least, cost)}
    return _result(planner, settings, ending, found | _plan_fields(planner, plan))


def _gap(less: float, more: float) -> float:
    return max(0.0, 1 - less / more) if more else 0.0


def _plan_fields(planner: Planner, plan: Judged) -> dict[str, Any]:
    network, instance = planner.network, planner.network.instance
    found, costs = estimate(network, plan), network.cost[plan.seeds]
    payments = tuple(
        Payment(instance.labels[node], 1, unscaled(cost, instance.cost_scale))
        for node, cost in zip(plan.seeds.tolist(), costs.tolist(), strict=True)
    )
    sampling = {
        "choosing_samples": planner.samples,
        "judging_samples": plan.samples,
        "stopped_by": planner.stopped_by,
    }
    return {
        "status": "feasible",
        "cost": unscaled(np.sum(costs), instance.cost_scale),
        "active": found.sure_nodes,
        "value": None if instance.values is None else found.sure_worth,
        "plan": payments,
        "seeds": tuple(str(payment.node) for payment in payments),
        "attributes": attributes_of(instance, payments),
        "expected_reach": found.reach,
        "interval": found.interval,
        "bound_confidence": 1 - planner.risk,
        "details": {"sampling": sampling},
    }


def _result(
    planner: Planner, settings: Mapping[str, Any], ending: Ending, found: dict[str, Any]
) -> Result:
    instance = planner.network.instance
    empty: dict[str, Any] = {"target": 0, "active": 0, "plan": ()}
    found = dict.fromkeys(("cost", "lower_bound", "gap")) | empty | found
    values = instance.values
    return Result(
        **found,
        seconds=round(ending.seconds, 4),
        method="sampling",
        nodes=instance.nodes,
        arcs=instance.arcs,
        total_value=None if values is None else unscaled(values.sum(), instance.value_scale),
        interrupted=ending.interrupted,
        out_of_memory=ending.out_of_memory,
        fingerprint=instance.fingerprint,
        settings=settings,
    )
