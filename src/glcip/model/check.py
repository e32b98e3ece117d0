"""Checking a result against its network, with code that the solver does not use."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from glcip.model.claims import bound_claimed, contradictions
from glcip.model.instance import Instance
from glcip.model.numbers import Number
from glcip.model.payments import seeds_among
from glcip.model.replay import Replay, activated, replay
from glcip.model.result import Result
from glcip.model.result_fields import Payment
from glcip.model.shares import Noise, noise_recorded
from glcip.wording import number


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
    replayed = replay(instance, result.plan, result.settings.get("gamma", 1.0))
    claims = list(_claims(instance, result, replayed))
    faults = [*replayed.faults, *(claim.fault for claim in claims if not claim.holds)]
    faults += contradictions(result)
    verified = [claim.words for claim in claims if claim.holds and claim.words]
    trusted = [bound_claimed(result), _sampling_claimed(result)]
    return Verdict(
        replayed.active, replayed.cost, tuple(faults), tuple(verified), tuple(filter(None, trusted))
    )


def claims_of_plan(instance: Instance, plan: tuple[Payment, ...], gamma: float) -> Result:
    """A result that claims of a bare plan only what it does."""
    replayed = replay(instance, plan, gamma)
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
        seeds=seeds_among(instance, plan),
        settings={"gamma": gamma},
    )


class _Claim(NamedTuple):
    holds: bool
    # What is then verified, if that is worth saying; and what is wrong otherwise.
    words: str
    fault: str


def _claims(instance: Instance, result: Result, replayed: Replay) -> Iterator[_Claim]:
    if result.fingerprint:
        yield _Claim(
            result.fingerprint == instance.fingerprint,
            "the network, thresholds and costs are those that the result was made for",
            "the result was made for a different network, or other thresholds or costs",
        )
    size = f"{instance.nodes} nodes and {instance.arcs} arcs"
    yield _Claim(
        (result.nodes, result.arcs) == (instance.nodes, instance.arcs),
        "",
        f"the network has {size}, not {result.nodes} and {result.arcs}",
    )
    if not result.has_plan:
        yield _Claim(False, "", f"the result holds no plan: its status is {result.status}")
        return
    active, spent, budget = replayed.active, replayed.cost, result.settings.get("budget")
    alpha = Fraction(str(result.settings.get("alpha") or 0))
    target = max(result.target, math.ceil(alpha * instance.nodes))
    yield _Claim(
        spent == result.cost,
        "" if replayed.faults else f"every incentive is on offer, and they cost {number(spent)}",
        f"the plan costs {spent}, not {result.cost}",
    )
    yield _Claim(
        active == result.active, "", f"the plan activates {active} nodes, not {result.active}"
    )
    yield _Claim(
        active >= target,
        f"the plan activates {active:,}, which meets the target of {target:,}",
        f"the plan activates {active} nodes, short of the target of {target}",
    )
    if budget is not None:
        yield _Claim(
            spent <= budget,
            f"the cost is within the budget of {number(budget)}",
            f"the plan costs {spent}, over the budget of {budget}",
        )
    if worst := _worst_case_claimed(result):
        gamma = result.settings.get("gamma", 1.0)
        factors = 1 + worst.thresholds, 1 - worst.weights
        sure = len(activated(instance, gamma, replayed.amounts, *factors))
        yield _Claim(
            sure >= target,
            f"it activates {sure:,} even in the worst case with {worst}",
            f"with {worst} the plan may activate only {sure} nodes, short of the target of "
            f"{target}, so its {'margin' if result.settings.get('margin') else 'worst case'} fails",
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
