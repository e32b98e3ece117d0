"""`glcip.check`, and establishing a result's bound anew."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial

from glcip.engines.limits import Limits
from glcip.engines.noise.pessimism import with_margin
from glcip.model.check import Verdict, verdict_on
from glcip.model.claims import bound_claimed
from glcip.model.instance import Instance
from glcip.model.numbers import NEVER, Number, unscaled
from glcip.model.result import Result
from glcip.questions.least_cost import LeastCost
from glcip.questions.request import Request
from glcip.solver.arguments import Effort
from glcip.solver.methods import Method
from glcip.solver.runner import Ending, ask
from glcip.wording import number


def check(
    instance: Instance,
    result: Result,
    *,
    prove: bool = False,
    time_limit: float | None = 60,
    threads: int | None = None,
) -> Verdict:
    """Replay a result's plan, and compare its cost, reach and margin with what the result claims.

    A bound cannot be replayed, so it is taken on trust. With `prove`, it is sought anew within the
    time limit, without any help from the result.

    >>> import glcip
    >>> instance = glcip.generate("small-world", nodes=30, degree=4, seed=1)
    >>> verdict = glcip.check(instance, glcip.solve(instance, alpha=0.5), prove=True)
    >>> verdict.ok, verdict.proof, verdict.trusted
    (True, 'confirmed', ())
    """
    verdict, claim = verdict_on(instance, result), bound_claimed(result)
    if not prove:
        return verdict
    if claim is None:
        return replace(verdict, proof="confirmed")
    if result.fingerprint not in ("", instance.fingerprint):
        return replace(verdict, proof="undecided")
    effort = Effort(time_limit=time_limit, threads=threads)
    proof, counterexample = ask(partial(_Refutation, instance, result, effort), effort)
    if proof == "undecided":
        return replace(verdict, proof=proof)
    verdict = replace(verdict, proof=proof, trusted=tuple(t for t in verdict.trusted if t != claim))
    if proof == "confirmed":
        return replace(verdict, verified=(*verdict.verified, claim))
    return replace(verdict, faults=(*verdict.faults, f"it is false that {claim}: {counterexample}"))


class _Refutation:
    """Seeks any one plan that the bound rules out."""

    def __init__(self, instance: Instance, result: Result, effort: Effort, limits: Limits) -> None:
        settings, self._is_exact = result.settings, True
        request = Request(gamma=settings.get("gamma", 1.0), budget=settings.get("budget"))
        if margin := settings.get("margin"):
            variant = with_margin(instance, Fraction(str(margin)), request.gamma)
            instance, self._is_exact = variant.instance, variant.is_exact
        target, cutoff = result.target, NEVER
        if request.budget is not None and result.reach_bound is not None:
            target, cutoff = result.reach_bound + 1, request.scaled_budget(instance) + 1
        elif result.lower_bound is not None:
            cutoff = min(_least_scaled(result.lower_bound, instance.cost_scale), NEVER)
        problem = replace(request.problem(instance), target=max(0, target))
        self._run = effort.run(problem, limits, cutoff)
        self._run.good_enough = cutoff - 1
        self._question = LeastCost(self._run, {}, None)

    def work(self, method: Method) -> None:
        self._question.work(method)

    def progress(self, seconds: float) -> None:
        return None

    def answer(self, ending: Ending) -> tuple[str, str]:
        standing, run = self._question.standing(), self._run
        if (plan := standing.plan) is not None and plan.cost < run.cutoff:
            cost = number(unscaled(plan.cost, run.problem.instance.cost_scale))
            return "refuted", f"a plan that costs {cost} activates {len(plan.order):,}"
        is_proved = standing.bound >= run.cutoff or standing.reach_bound < standing.target
        return "confirmed" if is_proved and self._is_exact else "undecided", ""


def _least_scaled(cost: Number, scale: int) -> int:
    """The least scaled cost that a result would print as this or more; a float holds 15 digits."""
    most = math.ceil(Fraction(str(cost)) * scale)
    nearby = range(max(0, most - 1 - most // 10**15), most + 1)
    return next((scaled for scaled in nearby if unscaled(scaled, scale) >= cost), most)
