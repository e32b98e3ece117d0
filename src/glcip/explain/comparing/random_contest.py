"""Strategies under a random model, all judged on the same fresh samples."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from glcip.engines.limits import Limits
from glcip.engines.sampling.chances import RandomNetwork
from glcip.engines.sampling.estimates import Judged, estimate, needed
from glcip.engines.sampling.reverse import Drawn, Sampler
from glcip.explain.comparing.standings import Row
from glcip.kernels.arrays import Array
from glcip.model.expectation import decimals_for
from glcip.model.instance import Instance
from glcip.model.numbers import NEVER, unscaled
from glcip.model.payments import node_named
from glcip.model.result import Result
from glcip.questions.request import Request

# The samples that judge each strategy: as many as this work allows, within these numbers.
_WORK, _LEAST_SAMPLES, _MOST_SAMPLES = 1e8, 200, 400_000
_STREAM = 3


class RandomContest:
    """As `Contest`. A rival meets a target as soon as its estimate does, which flatters it."""

    def __init__(self, instance: Instance, settings: Mapping[str, Any]) -> None:
        self._network = network = RandomNetwork(instance, settings)
        self._effort = settings.get("seed", 0), settings.get("threads", 1), _STREAM
        self._share, self._budget = settings.get("alpha") or 0, None
        if settings["budget"] is not None:
            self._budget = Request(budget=settings["budget"]).scaled_budget(network.instance)
        trial = Sampler(network, 0, 1)
        trial.count_prefixes(np.empty(0, np.int64), 10**4, Limits(work=_WORK / 10))
        self._samples = int(np.clip(_WORK / trial.sample_work, _LEAST_SAMPLES, _MOST_SAMPLES))

    def run(self, strategy: str, ranking: Array) -> tuple[Row, Array]:
        """A ranking's row, and its seeds."""
        network = self._network
        most = NEVER - 1 if self._budget is None else self._budget
        order, sure = needed(network, ranking[network.cost[ranking] <= most])
        if self._budget is not None:
            order = self._affordable(order, self._budget)
            return self._row(strategy, order, self._draw(order), None), order
        drawn, share = self._draw(order), self._share * (1 - 1e-12)
        shares = np.maximum(drawn.hits / drawn.samples, sure.worth / network.total)
        order = order[: np.searchsorted(shares, share)]
        return self._row(strategy, order, drawn, bool(shares[-1] >= share)), order

    def judge(self, strategy: str, result: Result) -> Row:
        instance = self._network.instance
        seeds = np.array([node_named(instance, paid.node) for paid in result.plan], np.int64)
        meets = result.has_plan if self._budget is None else None
        return self._row(strategy, seeds, self._draw(seeds), meets)._replace(cost=result.cost)

    def _affordable(self, order: Array, budget: int) -> Array:
        taken, costs = [], self._network.cost[order]
        cheapest = costs.min(initial=NEVER)
        for node, cost in zip(order, costs, strict=True):
            if budget < cheapest:
                break
            if cost <= budget:
                taken.append(node)
                budget -= cost
        return np.array(taken, np.int64)

    def _draw(self, order: Array) -> Drawn:
        return Sampler(self._network, *self._effort).count_prefixes(order, self._samples, Limits())

    def _row(self, strategy: str, seeds: Array, drawn: Drawn, meets: bool | None) -> Row:
        network, instance = self._network, self._network.instance
        found = estimate(network, Judged(seeds, int(drawn.hits[len(seeds)]), drawn.samples))
        decimals = decimals_for(found.interval)
        reach, low, high = (round(amount, decimals) for amount in (found.reach, *found.interval))
        return Row(
            strategy,
            cost=unscaled((network.cost[seeds] % NEVER).sum(), instance.cost_scale),
            active=reach if instance.values is None else found.sure_nodes,
            paid=len(seeds),
            value=None if instance.values is None else reach,
            meets_target=meets,
            interval=(low, high),
        )
