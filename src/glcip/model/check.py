"""Checking a result against its network, with code that the solver does not use."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from glcip.model.aim import Aim
from glcip.model.claims import bound_claimed, contradictions
from glcip.model.instance import Instance
from glcip.model.numbers import Number
from glcip.model.payments import attributes_of, seeds_among
from glcip.model.reach import reach_of
from glcip.model.replay import Replay, activated, replay
from glcip.model.result import Result
from glcip.model.result_fields import Payment
from glcip.model.sentences import deadline_words
from glcip.model.shares import Noise, noise_recorded
from glcip.wording import number, shown


@dataclass(frozen=True)
class Verdict:
    """What a plan really does, and each way in which that differs from its claims.

    `verified` lists what the check established, and `trusted` what it could not. After a check
    with `prove`, `proof` is "confirmed", "refuted" or "undecided".
    """

    active: int
    cost: Number
    faults: tuple[str, ...]
    verified: tuple[str, ...] = ()
    trusted: tuple[str, ...] = ()
    proof: str | None = None

    @property
    def ok(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok


def verdict_on(instance: Instance, result: Result) -> Verdict:
    settings = result.settings
    replayed = replay(instance, result.plan, settings.get("gamma", 1.0), settings.get("rounds"))
    claims = list(_claims(instance, result, replayed))
    faults = [*replayed.faults, *(claim.fault for claim in claims if not claim.holds)]
    faults += contradictions(result)
    verified = [claim.words for claim in claims if claim.holds and claim.words]
    trusted = [bound_claimed(result), _sampling_claimed(result)]
    return Verdict(
        replayed.active, replayed.cost, tuple(faults), tuple(verified), tuple(filter(None, trusted))
    )


def claims_of_plan(
    instance: Instance, plan: tuple[Payment, ...], settings: dict[str, Any]
) -> Result:
    """A result that claims of a bare plan only what it does, under these settings."""
    aim = Aim(instance, settings := {"gamma": 1.0, **settings})
    replayed = replay(instance, plan, settings["gamma"], aim.rounds)
    reach = aim.reach_fields(replayed.nodes, aim.quotas(aim.share))
    return Result(
        status="feasible",
        cost=replayed.cost,
        lower_bound=None,
        gap=None,
        seconds=0.0,
        method="given",
        nodes=instance.nodes,
        arcs=instance.arcs,
        target=0 if aim.has_values else replayed.active,
        value_target=reach["value"],
        **reach,
        attributes={} if replayed.faults else attributes_of(instance, plan),
        plan=plan,
        seeds=seeds_among(instance, plan),
        settings=settings,
    )


class Claim(NamedTuple):
    holds: bool
    # What is then verified, if that is worth saying; and what is wrong otherwise.
    words: str
    fault: str


def network_claims(instance: Instance, result: Result) -> Iterator[Claim]:
    """That the result is for this network, and holds a plan."""
    if result.fingerprint:
        yield Claim(
            result.fingerprint == instance.fingerprint,
            "the network, thresholds and costs are those that the result was made for",
            "the result was made for a different network, or other thresholds or costs",
        )
    size = f"{instance.nodes} nodes and {instance.arcs} arcs"
    yield Claim(
        (result.nodes, result.arcs) == (instance.nodes, instance.arcs),
        "",
        f"the network has {size}, not {result.nodes} and {result.arcs}",
    )
    if not result.has_plan:
        yield Claim(False, "", f"the result holds no plan: its status is {result.status}")


def _claims(instance: Instance, result: Result, replayed: Replay) -> Iterator[Claim]:
    yield from network_claims(instance, result)
    if not result.has_plan:
        return
    active, spent, budget = replayed.active, replayed.cost, result.settings.get("budget")
    aim, reach, when = Aim(instance, result.settings), reach_of(result), deadline_words(result)
    yield Claim(
        spent == result.cost,
        "" if replayed.faults else f"every incentive is on offer, and they cost {number(spent)}",
        f"the plan costs {spent}, not {result.cost}",
    )
    yield Claim(
        active == result.active, "", f"the plan activates {active} nodes, not {result.active}"
    )
    found = aim.reach_fields(replayed.nodes, aim.quotas(aim.share))
    yield Claim(
        (found["value"], found["total_value"]) == (result.value, result.total_value),
        "",
        f"the plan reaches a value of {found['value']} of {found['total_value']}, "
        f"not {result.value} of {result.total_value}",
    )
    real, stated = (
        [(g.name, g.size, g.reached) for g in gs] for gs in (found["groups"], result.groups)
    )
    yield Claim(real == stated, "", "the groups' sizes or reach are not as the result says")
    target = max(reach.target, aim.unscaled(aim.target(aim.share)))
    needs = {group.name: group.target for group in found["groups"]}
    needs |= {g.name: max(g.target, needs.get(g.name, 0)) for g in result.groups}

    def worth_and_lack(nodes: list[int]) -> tuple[Number, str | None]:
        worth = aim.unscaled(aim.worth[nodes].sum())
        for name, got in zip(aim.groups.names, map(aim.unscaled, aim.by_group(nodes)), strict=True):
            if got < needs[name]:
                return worth, f"{reach.words(got)} of {shown(name)}{when}, short of {needs[name]}"
        lack = f"{reach.words(worth)}{when}, short of the target of {target}"
        return worth, lack if worth < target else None

    worth, lack = worth_and_lack(replayed.nodes)
    quotas = " and that of every group" if needs else ""
    yield Claim(
        lack is None,
        f"the plan activates {reach.figure(worth)}{when}, which meets the target of "
        f"{number(target)}{quotas}",
        f"the plan activates {lack}",
    )
    if budget is not None:
        yield Claim(
            spent <= budget,
            f"the cost is within the budget of {number(budget)}",
            f"the plan costs {spent}, over the budget of {budget}",
        )
    if worst := _worst_case_claimed(result):
        gamma = result.settings.get("gamma", 1.0)
        factors = 1 + worst.thresholds, 1 - worst.weights
        sure, lack = worth_and_lack(
            activated(instance, gamma, replayed.amounts, *factors, aim.rounds)
        )
        promise = "margin" if result.settings.get("margin") else "worst case"
        yield Claim(
            lack is None,
            f"it activates {reach.figure(sure)} even in the worst case with {worst}",
            f"with {worst} the plan may activate only {lack}, so its {promise} fails",
        )


def _worst_case_claimed(result: Result) -> Noise | None:
    if margin := result.settings.get("margin"):
        return Noise(Fraction(str(margin)), "thresholds")
    return None if _sampling_claimed(result) else noise_recorded(result.settings)


def _sampling_claimed(result: Result) -> str | None:
    judged, noise = result.details.get("noise"), noise_recorded(result.settings)
    if not (noise and isinstance(judged, dict) and judged.get("samples")):
        return None
    return f"the plan met the target in {judged.get('successes')} of {judged['samples']} samples"
