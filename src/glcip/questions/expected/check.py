"""Checking a result of a random model, by running cascades forwards as the solver never does."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from glcip.engines.sampling.chances import RandomNetwork
from glcip.engines.sampling.estimates import mean_reach
from glcip.engines.sampling.forward import BEST_LUCK, cascades, extreme
from glcip.model.check import Claim, Verdict, claims_of_plan, network_claims
from glcip.model.expectation import bound_claimed, figure, target_of, total_of
from glcip.model.instance import Instance
from glcip.model.problem import alpha_of
from glcip.model.replay import Replay, replay
from glcip.model.result import Result
from glcip.model.result_fields import Payment
from glcip.model.shares import Share, recorded_share
from glcip.questions.expected.reach import expected_reach
from glcip.questions.expected.settings import model_settings, with_seeds
from glcip.questions.request import Request
from glcip.solver.arguments import Effort
from glcip.wording import number

_LEAST_CASCADES, _MOST_CASCADES, _WORK = 200, 50_000, 1e9
# A claim fails at this many standard errors, which a true one is off about once in a million.
_ERRORS = 5
_FIRST_EPSILON, _FINER = 0.01, 2.5
# A seed of random numbers that no solve or simulation is likely to have used.
_STREAM = 2**62


def check_expected(instance: Instance, result: Result, effort: Effort | None = None) -> Verdict:
    """With an `effort`, the bound is also sought anew."""
    model = model_settings(result.settings)
    instance = with_seeds(instance, model["model"])
    replayed, claims = replay(instance, result.plan, 1.0, 0), list(network_claims(instance, result))
    active, spent, budget = 0, replayed.cost, result.settings.get("budget")
    if result.has_plan:
        network = RandomNetwork(instance, model)
        seeds = _seeds(replayed)
        active = int(extreme(network, seeds).sizes[-1])
        words = f"every seed is on offer, and they cost {number(spent)}" * (not replayed.faults)
        claims += [
            Claim(spent == result.cost, words, f"the plan costs {spent}, not {result.cost}"),
            Claim(
                budget is None or spent <= budget,
                f"the cost is within the budget of {number(budget)}" * (budget is not None),
                f"the plan costs {spent}, over the budget of {budget}",
            ),
            Claim(active == result.active, "", f"{active} adopt for sure, not {result.active}"),
            *_reach_claims(network, seeds, result),
        ]
    faults = *replayed.faults, *(c.fault for c in claims if not c.holds), *contradictions(result)
    verified, claim = tuple(c.words for c in claims if c.holds and c.words), bound_claimed(result)
    verdict = Verdict(active, spent, faults, verified, (claim,) if claim else ())
    if effort is None:
        return verdict
    if claim is None or result.fingerprint not in ("", instance.fingerprint):
        return replace(verdict, proof="confirmed" if claim is None else "undecided")
    proof, counterexample = _sought_anew(instance, result, effort)
    if proof == "confirmed":
        verdict = replace(verdict, verified=(*verified, claim), trusted=())
    if proof == "refuted":
        fault = f"it is false that {claim}: {counterexample}"
        verdict = replace(verdict, faults=(*faults, fault), trusted=())
    return replace(verdict, proof=proof)


def claims_of_seeds(
    instance: Instance, plan: tuple[Payment, ...], model: Mapping[str, Any], alpha: Share | None
) -> Result:
    """A result that claims of a bare plan only what it does, and perhaps a target."""
    network = RandomNetwork(instance, model)
    replayed = replay(instance, plan, 1.0, 0)
    seeds = _seeds(replayed)
    outcomes = cascades(network, seeds, 1, _LEAST_CASCADES, _MOST_CASCADES, _WORK).outcomes
    found = mean_reach(network, seeds, outcomes)
    share = None if alpha is None else recorded_share(alpha_of(alpha))
    return replace(
        claims_of_plan(instance, plan, {}),
        target=0,
        value_target=None,
        active=found.sure_nodes,
        value=None if instance.values is None else found.sure_worth,
        expected_reach=found.reach,
        interval=found.interval,
        settings={"alpha": share, "budget": None, **model},
    )


def _seeds(replayed: Replay) -> np.ndarray:
    return np.array([node for node, paid in replayed.amounts.items() if paid], np.int64)


def contradictions(result: Result) -> list[str]:
    """Each way in which such a result disagrees with itself."""
    if not result.has_plan:
        return [f"the result is {result.status}, but holds a plan"] if result.plan else []
    reach, interval, most = result.expected_reach, result.interval, result.expected_bound
    if reach is None or interval is None:
        return ["the result has no expected reach with an interval"]
    less, more = (result.lower_bound, result.cost) if most is None else (reach, most)
    gap = 1 - (less or 0) / more if more else 0
    claims = {
        "the result is called optimal, which sampling never shows": result.status != "optimal",
        "the expected reach is outside its own interval": interval[0] <= reach <= interval[1],
        "the bound is on the wrong side of the plan": gap >= 0,
        f"the gap of {result.gap} is not that between the plan and the bound": (
            result.gap is None or abs(result.gap - gap) <= 1e-9
        ),
    }
    return [fault for fault, holds in claims.items() if not holds]


def _reach_claims(network: RandomNetwork, seeds: np.ndarray, result: Result) -> list[Claim]:
    outcomes = cascades(network, seeds, _STREAM, _LEAST_CASCADES, _MOST_CASCADES, _WORK).outcomes
    mean, runs = float(outcomes.mean()), len(outcomes)
    error = float(outcomes.std()) / math.sqrt(runs)
    # Outcomes too rare to have been seen may lie anywhere between the worst and the best.
    worst, best = (extreme(network, seeds, *luck).worth[-1] for luck in ((), (BEST_LUCK,)))
    low = mean - _ERRORS * (error + (mean - worst) / runs) - 1e-9 * mean
    high = mean + _ERRORS * (error + (best - mean) / runs) + 1e-9 * mean
    found = f"{runs:,} new cascades reach {figure(mean, (mean - error, mean + error))} on average"
    total = f"the total is {number(network.total)}, not {number(total_of(result))}"
    claims = [Claim(math.isclose(network.total, total_of(result)), "", total)]
    if result.interval and result.expected_reach is not None:
        stated, slack = figure(result.expected_reach, result.interval), _slack(result.interval)
        agrees = low - slack <= result.expected_reach <= high + slack
        claims.append(
            Claim(agrees, f"{found}, which agrees with {stated}", f"{found}, not {stated}")
        )
    if target := target_of(result):
        words = f"that agrees with the target of {number(target)}"
        claims.append(Claim(high >= target, words, f"{found}, short of {number(target)}"))
    return claims


def _slack(interval: tuple[float, float]) -> float:
    """How far an estimate with this 95% interval may be off before anyone should believe it is."""
    return _ERRORS * (interval[1] - interval[0]) / 4


def _sought_anew(instance: Instance, result: Result, effort: Effort) -> tuple[str, str]:
    """Solve with other samples and ever finer epsilon, until a bound or a plan decides."""
    settings, epsilon, began = result.settings, _FIRST_EPSILON, time.perf_counter()
    budget, limit = settings.get("budget"), effort.recorded["time_limit"]
    request = Request(budget=budget, alpha=settings.get("alpha") if budget is None else None)
    while True:
        left = None if limit is None else max(0.0, limit - (time.perf_counter() - began))
        model = model_settings(settings, epsilon=epsilon)
        fresh = replace(effort, time_limit=left, seed=_STREAM + round(1 / epsilon))
        new = expected_reach(instance, model, request, fresh)
        if not new.has_plan:
            return "confirmed" if new.status == "infeasible" else "undecided", ""
        reach, interval = new.expected_reach or 0, new.interval or (0, 0)
        if result.status == "infeasible":
            is_refuted, is_confirmed = True, False
        elif budget is None:
            least = result.lower_bound or 0
            is_refuted, is_confirmed = (new.cost or 0) < least, (new.lower_bound or 0) >= least
        else:
            most = result.expected_bound or 0
            is_refuted = reach - _slack(interval) > most
            is_confirmed = (new.expected_bound or 0) <= most
        if is_refuted:
            return "refuted", f"a plan of cost {number(new.cost)} reaches {figure(reach, interval)}"
        if is_confirmed or new.details["sampling"]["stopped_by"] != "epsilon":
            return "confirmed" if is_confirmed else "undecided", ""
        epsilon /= _FINER
