"""`glcip.check`, and establishing a result's bound anew."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from glcip.engines.limits import Limits
from glcip.engines.noise.pessimism import with_margin
from glcip.model.aim import Aim
from glcip.model.check import Verdict, verdict_on
from glcip.model.claims import bound_claimed
from glcip.model.defence.result import Defence
from glcip.model.expectation import is_random
from glcip.model.instance import Instance
from glcip.model.numbers import NEVER, Number, unscaled
from glcip.model.plan import Plan
from glcip.model.problem import Problem
from glcip.model.reach import reach_of
from glcip.model.result import Result
from glcip.questions.defence_proof import check_defence
from glcip.questions.expected.check import check_expected
from glcip.questions.least_cost import LeastCost
from glcip.questions.request import Request
from glcip.solver.arguments import Effort
from glcip.solver.methods import Method
from glcip.solver.runner import Ending, ask
from glcip.wording import number


def check(
    instance: Instance,
    result: Result | Defence,
    *,
    prove: bool = False,
    time_limit: float | None = 60,
    threads: int | None = None,
) -> Verdict:
    """Replay a result's plan, and compare its cost, reach and margin with what the result claims.

    A bound cannot be replayed, so it is taken on trust. With `prove`, it is sought anew within the
    time limit, without any help from the result. The same goes for a defence and its guarantee.

    >>> import glcip
    >>> instance = glcip.generate("small-world", nodes=30, degree=4, seed=1)
    >>> verdict = glcip.check(instance, glcip.solve(instance, alpha=0.5), prove=True)
    >>> verdict.ok, verdict.proof, verdict.trusted
    (True, 'confirmed', ())
    """
    if isinstance(result, Defence):
        return check_defence(instance, result, prove=prove, time_limit=time_limit, threads=threads)
    if is_random(result):
        effort = Effort(time_limit=time_limit, threads=threads)
        return check_expected(instance, result, effort if prove else None)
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
        settings, self._is_exact = {"gamma": 1.0, "budget": None, **result.settings}, True
        if margin := settings.get("margin"):
            variant = with_margin(instance, Fraction(str(margin)), settings["gamma"])
            instance, self._is_exact = variant.instance, variant.is_exact
        self._aim, cutoff = Aim(instance, settings), NEVER
        if settings["budget"] is not None:
            cutoff = Request(budget=settings["budget"]).scaled_budget(instance) + 1
        elif result.lower_bound is not None:
            cutoff = min(_least_scaled(result.lower_bound, instance.cost_scale), NEVER)
        self._cutoff, self._questions = cutoff, []
        for problem in _ruled_out(self._aim, result):
            run = effort.run(problem, limits, cutoff)
            run.good_enough = cutoff - 1
            self._questions.append(LeastCost(run, settings, None))

    def work(self, method: Method) -> None:
        for question in self._questions:
            if self._counterexample() is None:
                question.work(method)

    def progress(self, seconds: float) -> None:
        return None

    def answer(self, ending: Ending) -> tuple[str, str]:
        if (plan := self._counterexample()) is not None:
            cost = number(unscaled(plan.cost, self._aim.instance.cost_scale))
            worth = self._aim.in_words(int(self._aim.worth[plan.order].sum()))
            return "refuted", f"a plan that costs {cost} activates {worth}"
        is_proved = all(
            not each.is_feasible or each.standing().bound >= self._cutoff
            for each in self._questions
        )
        return "confirmed" if is_proved and self._is_exact else "undecided", ""

    def _counterexample(self) -> Plan | None:
        plans = (question.standing().plan for question in self._questions)
        return next((plan for plan in plans if plan and plan.cost < self._cutoff), None)


def _ruled_out(aim: Aim, result: Result) -> Iterator[Problem]:
    """The goals that no plan is said to meet, for less than the bound or within the budget."""
    problem, reach = aim.problem(), reach_of(result)
    scale = aim.instance.value_scale if aim.has_values else 1
    if result.groups:
        targets = {group.name: _least_scaled(group.target, scale) for group in result.groups}
        quota = np.array([targets.get(name, 0) for name in aim.groups.names], np.int64)
        problem = replace(problem, special_goal=problem.goal._replace(quota=quota))
    if aim.settings["budget"] is None:
        yield replace(problem, target=max(0, _least_scaled(reach.target, scale)))
        return
    if result.share_bound is not None and result.share_bound < 1:
        better = aim.share_above(Fraction(max(result.share_bound, 0)))
        if float(better) == result.share_bound:
            better = aim.share_above(better)
        yield aim.at(problem, better)
    if reach.bound is not None:
        yield replace(problem, target=max(0, math.floor(Fraction(str(reach.bound)) * scale) + 1))


def _least_scaled(cost: Number, scale: int) -> int:
    """The least scaled cost that a result would print as this or more; a float holds 15 digits."""
    most = math.ceil(Fraction(str(cost)) * scale)
    nearby = range(max(0, most - 1 - most // 10**15), most + 1)
    return next((scaled for scaled in nearby if unscaled(scaled, scale) >= cost), most)
