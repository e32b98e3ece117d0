"""A solve under noise: its limits, its progress reports and its result."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from glcip.analysis.noisy_search import Accepted, Demand, NoisySearch
from glcip.analysis.payments import amounts_paid, on_offer, payments_of
from glcip.analysis.pessimism import Variant
from glcip.analysis.sampling import Sampler
from glcip.analysis.stress import MOST_SAMPLES
from glcip.errors import InputError
from glcip.model.cascade import cascade
from glcip.model.instance import Instance
from glcip.model.numbers import unscaled
from glcip.model.problem import Problem
from glcip.model.result import Moment, Result
from glcip.model.run import Limits
from glcip.solver.api import Progress, solve
from glcip.solver.arguments import limit_of, whole

_TICK_SECONDS = 0.1


class _Over(Exception):
    """Unwinds the search when its limits are reached."""


def solve_with_noise(
    instance: Instance,
    noise: Fraction,
    confidence: Fraction,
    samples: int | None,
    keywords: dict[str, Any],
) -> Result:
    if keywords.get("budget") is not None or keywords.get("upcutoff") is not None:
        raise InputError("noise goes with a target, not with a budget or a cutoff; a margin can")
    if keywords.get("mip") and keywords["mip"].export_model is not None:
        raise InputError("a solve under noise has no single model to export; a margin has")
    if not confidence:
        raise InputError("the confidence must be above 0%")
    demand = Demand(noise, confidence, _samples_for(instance, confidence, samples))
    return _NoisySolve(instance, demand, keywords).run()


def _samples_for(instance: Instance, confidence: Fraction, samples: int | None) -> int:
    """Enough to expect from 20 to 1,000 misses at the confidence; more on a smaller network."""
    per_miss = 1 / (1 - confidence) if confidence < 1 else 1
    least = math.ceil(20 * per_miss)
    if least > MOST_SAMPLES:
        raise InputError("no sampling can show that confidence; 100% plans for the worst case")
    if samples is None:
        affordable = 50_000_000 // (instance.nodes + instance.arcs)
        return max(least, min(affordable, math.ceil(1000 * per_miss), MOST_SAMPLES))
    return whole(samples, "at this confidence, the number of samples", least, MOST_SAMPLES)


class _NoisySolve:
    def __init__(self, instance: Instance, demand: Demand, keywords: dict[str, Any]) -> None:
        self._instance, self._on_progress = instance, keywords.pop("on_progress", None)
        seconds = limit_of(keywords.pop("time_limit", 60), "the time limit")
        work = limit_of(keywords.pop("work_limit", None), "the work limit")
        start = keywords.pop("start", None)
        self._start = (
            None if start is None else on_offer(instance, amounts_paid(instance, start.plan)[1])
        )
        self._keywords = keywords
        # A solve of no time checks the other keywords, and compiles before the clock starts.
        nominal = solve(instance, **keywords, time_limit=0)
        gamma, seed = nominal.settings["gamma"], nominal.settings["seed"]
        Sampler(instance, gamma, 0).reaches(np.zeros(instance.nodes), np.empty(0, np.uint64))
        settings = {
            "time_limit": None if seconds == math.inf else seconds,
            "work_limit": None if work == math.inf else work,
            "noise": float(demand.noise),
            "confidence": float(demand.confidence),
            "samples": demand.samples,
        }
        self._nominal = replace(nominal, settings={**nominal.settings, **settings})
        self._limits = Limits(seconds, work * 1e9)
        problem = Problem.of(instance, gamma, nominal.target)
        self._search = NoisySearch(problem, demand, seed, self._limits, self._tick)
        self._interrupted = nominal.interrupted
        self._next_report = 0.0

    def run(self) -> Result:
        if self._nominal.status == "infeasible":
            return self._nominal
        try:
            with suppress(_Over):
                self._search.work(self._solve_variant, self._start)
        except KeyboardInterrupt:
            self._interrupted = True
        return self._result(self._search.best)

    def _solve_variant(self, variant: Variant, seconds: float, start: Result | None) -> Result:
        limits = self._limits
        work = min(seconds, limits.work_left() / 1e9)
        # The clock is for methods that do not count their work.
        clock = min(limits.seconds_left(), 10 * seconds if limits.work == math.inf else math.inf)
        result = solve(
            variant.instance,
            **self._keywords,
            time_limit=0 if self._interrupted else clock,
            work_limit=None if work == math.inf else work,
            start=start,
            on_progress=lambda inner: self._report(variant, inner if seconds == math.inf else None),
        )
        limits.charge(int(min(work, 1e9) * 1e9))
        self._interrupted |= result.interrupted
        return result

    def _tick(self) -> None:
        if self._interrupted or self._limits.reached():
            raise _Over
        self._report()

    def _report(self, variant: Variant | None = None, worst_case: Progress | None = None) -> None:
        """Report the best plan, which may be that of a solve of the worst case still under way."""
        seconds, best = self._limits.elapsed(), self._search.best
        if self._on_progress is None or seconds < self._next_report:
            return
        self._next_report = seconds + _TICK_SECONDS
        cost = None if best is None else unscaled(best.cost, self._instance.cost_scale)
        if variant and worst_case and worst_case.cost is not None and worst_case.cost < (cost or 0):
            self._search.accept_certain(variant.amounts_of(worst_case.result())[1])
            return
        active = self._nominal.target if best else 0
        nodes = self._instance.nodes
        self._on_progress(
            Progress(seconds, cost, 0, None, active, nodes, lambda: self._result(best))
        )

    def _result(self, best: Accepted | None) -> Result:
        instance = self._instance
        amounts = best.amounts if best else np.zeros(instance.nodes, np.int64)
        spread = cascade(instance, self._nominal.settings["gamma"], amounts)
        # A payment may be there only for the samples: its node need not activate on the given data.
        nodes = np.concatenate((spread.order, np.flatnonzero(spread.round < 0)))
        judged = {"samples": best.samples, "successes": best.successes} if best else None
        return replace(
            self._nominal,
            status="feasible" if best else "unknown",
            cost=unscaled(best.cost, instance.cost_scale) if best else None,
            lower_bound=None,
            gap=None,
            seconds=round(self._limits.elapsed(), 4),
            active=len(spread.order),
            plan=payments_of(instance, nodes[amounts[nodes] > 0], amounts),
            reach_bound=None,
            interrupted=self._interrupted,
            history=tuple(
                Moment(round(at, 4), unscaled(cost, instance.cost_scale), 0)
                for at, cost in self._search.history
            ),
            details={"noise": judged} if judged else {},
        )
