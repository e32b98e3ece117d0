"""A few good and different plans, and new ones bred from them."""

import numpy as np

from glcip.kernels.arrays import Array
from glcip.model.plan import Plan, order_within
from glcip.model.problem import Problem

_SIZE = 12
# Two plans are alike if they differ in no more than this share of one's payments.
_ALIKE = 0.3
# After this many plans without a new best, the population starts over.
_PATIENCE = 250


class Population:
    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self._problem, self._random = problem, random
        self._plans: list[Plan] = []
        self._fruitless = 0

    def __len__(self) -> int:
        return len(self._plans)

    def add(self, plan: Plan) -> None:
        """The plan competes with one that pays nearly the same nodes, or else with the worst."""
        plans = self._plans
        self._fruitless = (
            0 if all(plan.cost < other.cost for other in plans) else self._fruitless + 1
        )
        if self._fruitless > _PATIENCE:
            plans.clear()
            return
        distances = [np.count_nonzero(plan.costs != other.costs) for other in plans]
        if plans and min(distances) <= _ALIKE * np.count_nonzero(plan.costs):
            rival = int(np.argmin(distances))
        elif len(plans) < _SIZE:
            plans.append(plan)
            return
        else:
            rival = int(np.argmax([other.cost for other in plans]))
        if plan.cost <= plans[rival].cost:
            plans[rival] = plan

    def pick(self) -> Plan:
        """The better of two drawn at random."""
        drawn = self._random.integers(len(self._plans), size=2)
        return min((self._plans[place] for place in drawn), key=lambda plan: plan.cost)

    def offspring(self) -> Array:
        """An order that pays like one plan around some node, and like another elsewhere."""
        one, other = self.pick(), self._plans[self._random.integers(len(self._plans))]
        payments = np.where(self._region(), other.costs, one.costs)
        return np.concatenate((order_within(self._problem, payments), one.order))

    def _region(self) -> Array:
        """The nodes that a diffusion from a random node reaches most, up to half of all."""
        graph, nodes = self._problem.graph, self._problem.nodes
        degrees = np.diff(graph.out_start)
        heat = np.zeros(nodes)
        heat[self._random.integers(nodes)] = 1
        for _ in range(8):
            heat += np.bincount(graph.out_node, np.repeat(heat / degrees.clip(1), degrees), nodes)
        return heat > np.quantile(heat, self._random.uniform(0.5, 0.85))
