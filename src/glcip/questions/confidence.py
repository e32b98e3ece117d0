"""Plans that meet the target often enough under noise, or secure the most within a budget."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from glcip.engines.limits import WORK_PER_SECOND, Limits
from glcip.engines.noise.noisy_search import Accepted, Demand, NoisySearch
from glcip.engines.noise.pessimism import Variant
from glcip.engines.noise.sampler import MOST_SAMPLES
from glcip.engines.noise.sure_reach import SureReach
from glcip.engines.run import BaseRun
from glcip.errors import InputError
from glcip.model.cascade import cascade
from glcip.model.instance import Instance
from glcip.model.numbers import NEVER, unscaled
from glcip.model.payments import amounts_paid, attributes_of, on_offer, payments_of, seeds_among
from glcip.model.prices import build_prices
from glcip.model.progress import Progress
from glcip.model.result import Result
from glcip.model.result_fields import Moment
from glcip.model.shares import Noise, Share, share_of
from glcip.questions.least_cost import LeastCost
from glcip.questions.most_reach import MostReach
from glcip.questions.request import Request
from glcip.solver.arguments import Effort, whole
from glcip.solver.methods import Method
from glcip.solver.runner import Ending

_USUAL_CONFIDENCE = 0.95
# A judgement expects between so many misses at the confidence, as far as the network's size allows.
_FEWEST_MISSES, _MOST_MISSES, _AFFORDABLE_SIZE = 20, 1000, 50_000_000


class _Over(Exception):
    """Unwinds the search when its limits are reached."""


def demand_of(
    instance: Instance, noise: Noise, confidence: Share | None, samples: int | None
) -> Demand:
    wanted = share_of(_USUAL_CONFIDENCE if confidence is None else confidence, "the confidence")
    if not wanted:
        raise InputError("the confidence must be above 0%")
    per_miss = 1 / (1 - wanted) if wanted < 1 else 1
    least = math.ceil(_FEWEST_MISSES * per_miss)
    if least > MOST_SAMPLES:
        raise InputError("no sampling can show that confidence; 100% plans for the worst case")
    if samples is None:
        affordable = _AFFORDABLE_SIZE // (instance.nodes + instance.arcs)
        samples = max(least, min(affordable, math.ceil(_MOST_MISSES * per_miss), MOST_SAMPLES))
    name = "at this confidence, the number of samples"
    return Demand(noise, wanted, whole(samples, name, least, MOST_SAMPLES))


class WithConfidence:
    def __init__(
        self, instance: Instance, demand: Demand, request: Request, effort: Effort, limits: Limits
    ) -> None:
        if request.upcutoff is not None:
            raise InputError("noise goes without a cutoff; a margin can take one")
        if instance.values is not None or (request.group, request.rounds) != (None, None):
            raise InputError("noise goes without values, groups and rounds; a margin can take them")
        if effort.mip and effort.mip.export_model is not None:
            raise InputError("a solve under noise has no single model to export; a margin has")
        self._instance, self._effort, self._limits = instance, effort, limits
        self._start = None
        if request.start is not None:
            self._start = on_offer(instance, amounts_paid(instance, request.start.plan)[1])
        plain = replace(request, start=None).question(instance, effort, limits)
        self._problem, nominal = plain.problem, plain.answer(Ending(0))
        settings = {
            "noise": float(demand.noise.share),
            "confidence": float(demand.confidence),
            "samples": demand.samples,
        }
        varied = {} if demand.noise.vary == "both" else {"vary": demand.noise.vary}
        self._nominal = replace(nominal, settings={**nominal.settings, **settings, **varied})
        seed = effort.recorded["seed"]
        self._budget = None if request.budget is None else request.scaled_budget(instance)
        common = demand, seed, limits, self._stop_if_over
        self._search = (
            NoisySearch(self._problem, *common)
            if self._budget is None
            else SureReach(self._problem, self._budget, *common)
        )
        # A solve of the worst case that has no limit of its own, whose plans count as they come.
        self._worst_case: tuple[Variant, BaseRun] | None = None

    def work(self, method: Method) -> None:
        if self._nominal.status != "infeasible":
            with suppress(_Over):
                self._search.work(partial(self._solve_variant, method), self._start)

    def progress(self, seconds: float) -> Progress:
        best, instance = self._best(), self._instance
        cost = None if best is None else unscaled(best.cost, instance.cost_scale)
        active = best.reach if best else 0
        result = partial(self._result, best, Ending(seconds))
        return Progress(seconds, cost, 0, None, active, instance.nodes, result)

    def answer(self, ending: Ending) -> Result:
        if self._nominal.status == "infeasible":
            return self._nominal
        return self._result(self._best(), ending)

    def _stop_if_over(self) -> None:
        if self._limits.reached():
            raise _Over

    def _best(self) -> Accepted | None:
        if self._worst_case and (plan := self._worst_case[1].plan) is not None:
            self._search.accept_certain(self._worst_case[0].original_amounts(plan.amounts))
        return self._search.best

    def _solve_variant(
        self, method: Method, variant: Variant, seconds: float, earlier: BaseRun | None
    ) -> BaseRun:
        limits = self._limits.turn(min(seconds * WORK_PER_SECOND, self._limits.work_left()))
        problem = replace(self._problem, instance=variant.instance)
        problem = replace(problem, prices=build_prices(variant.instance, self._problem.gamma))
        run, start = self._effort.run(problem, limits), None
        if earlier is not None and earlier.plan is not None:
            start = earlier.plan.amounts
        question: LeastCost | MostReach
        if self._budget is None:
            question = LeastCost(run, {}, start)
        else:
            dearer = variant.instance.cost_scale // self._instance.cost_scale
            question = MostReach(run, {}, start, min(self._budget * dearer, NEVER // 2))
        if seconds == math.inf:
            self._worst_case = variant, question.run
        question.work(method)
        # In full, so that methods that count no work still use up a work limit.
        if limits.work < math.inf:
            self._limits.charge(int(limits.work) - limits.work_done)
        return question.run

    def _result(self, best: Accepted | None, ending: Ending) -> Result:
        instance = self._instance
        amounts = best.amounts if best else np.zeros(instance.nodes, np.int64)
        spread = cascade(instance, self._nominal.settings["gamma"], amounts)
        # A payment may be there only for the samples: its node need not activate on the given data.
        nodes = np.concatenate((spread.order, np.flatnonzero(spread.round < 0)))
        plan = payments_of(instance, nodes[amounts[nodes] > 0], amounts)
        judged = {"samples": best.samples, "successes": best.successes} if best else None
        return replace(
            self._nominal,
            status="feasible" if best else "unknown",
            cost=unscaled(best.cost, instance.cost_scale) if best else None,
            lower_bound=None,
            gap=None,
            seconds=round(ending.seconds, 4),
            target=best.reach if best else self._nominal.target,
            active=len(spread.order),
            attributes=attributes_of(instance, plan),
            plan=plan,
            seeds=seeds_among(instance, plan),
            reach_bound=None,
            interrupted=ending.interrupted,
            out_of_memory=ending.out_of_memory,
            history=tuple(
                Moment(round(at, 4), unscaled(cost, instance.cost_scale), 0)
                for at, cost in self._search.history
            ),
            details={"noise": judged} if judged else {},
        )
