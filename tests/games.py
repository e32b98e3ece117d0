"""Small random games, and their values by enumerating both players' choices."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np

from glcip.model.problem import Problem
from tests import brute_force
from tests.goals import costs_of_sets
from tests.strategies import random_instance, varied_instance, with_users_weights

THREATS = ("sources", "budget", "target")


def _users_numbers(rng, count):
    """Whole numbers, and a scale, that make small, decimal or large and close amounts."""
    size, scale = rng.choice([(1, 1), (1, 10), (33, 100), (10**6, 100), (10**12, 1)])
    noise = size > 1
    units = [size * rng.randint(1, 3) + noise * rng.randint(-1, 1) for _ in range(count)]
    return [0 if rng.random() < 0.07 else amount for amount in units], scale


def _typed(units, scale):
    return units if scale == 1 else units / scale


class SmallGame:
    """An instance and the keywords of `protect`. The defender wants a harm low."""

    def __init__(self, seed, threat, max_nodes=8):
        rng, self.threat = random.Random(seed + 1), threat
        instance = varied_instance(seed, max_nodes)
        if threat == "sources" and rng.random() < 0.8:
            instance = _contagious(seed, rng, max_nodes)
        nodes, columns = range(instance.nodes), {}
        if rng.random() < 0.5:
            values, scale = _users_numbers(rng, len(nodes))
            instance = replace(instance, values=np.array(values), value_scale=scale)
        self.costs, self.scale = [1] * len(nodes), 1
        if rng.random() < 0.6:
            self.costs, self.scale = _users_numbers(rng, len(nodes))
            columns["protect_cost"] = [_typed(cost, self.scale) for cost in self.costs]
        some = rng.sample(self.costs, min(len(nodes), rng.choice([0, 1, 1, 2, 2, 3, 4])))
        self.budget = max(0, sum(some) - rng.choice([0, 0, 1]))
        by_file, by_option = ({node for node in nodes if rng.random() < 0.1} for _ in range(2))
        if by_file:
            columns["protectable"] = ["no" if node in by_file else "yes" for node in nodes]
        sources = rng.sample(nodes, min(len(nodes), rng.randint(0, 1) + (threat == "sources")))
        self.instance = replace(instance, attributes=columns)
        self.keywords = {
            "budget": _typed(self.budget, self.scale),
            "gamma": rng.choice([1, 1, 0.9, 1.1, 2]),
            "active": [instance.labels[node] for node in sources],
            "unprotectable": [instance.labels[node] for node in by_option],
            "threads": 1,
        }
        is_active = instance.already_active | np.isin(nodes, sources)
        self._played = replace(instance, already_active=is_active)
        self.open = [
            node for node in nodes if not is_active[node] and node not in by_file | by_option
        ]
        if threat != "sources":
            self._describe_attacker(rng)

    def _describe_attacker(self, rng):
        instance, sets = self._played, costs_of_sets(Problem.of(self._played, self._gamma, 0))
        self._attacks = [(set(nodes.tolist()), self._worth(nodes), cost) for nodes, cost in sets]
        if self.threat == "target":
            self.keywords["attacker_alpha"] = alpha = rng.choice([0, 0.2, 0.3, 0.4, 0.5, 0.6, 1])
            self._target = math.ceil(Fraction(str(alpha)) * self._worth(range(instance.nodes)))
        else:
            costs = sorted({cost for _, cost in sets})
            self._means = max(0, costs[int(rng.random() ** 2 * len(costs))] - rng.randint(0, 1))
            self.keywords["attacker_budget"] = _typed(self._means, instance.cost_scale)

    @property
    def _gamma(self):
        return self.keywords["gamma"]

    def _worth(self, nodes):
        values = self.instance.values
        return len(nodes) if values is None else sum(int(values[node]) for node in nodes)

    def harm(self, protected):
        """That of the best attack, in scaled worth, or as minus a scaled cost."""
        if self.threat == "sources":
            return self._worth(self._spread(set(protected)))
        left = [
            (worth, cost) for nodes, worth, cost in self._attacks if nodes.isdisjoint(protected)
        ]
        if self.threat == "budget":
            return max(worth for worth, cost in left if cost <= self._means)
        return -min((cost for worth, cost in left if worth >= self._target), default=math.inf)

    def _spread(self, protected):
        instance, active = self._played, set()
        while fresh := {
            node
            for node in set(range(instance.nodes)) - active - protected
            if brute_force.activates(
                instance, self._gamma, node, brute_force.influence_from(instance, node, active), 0
            )
        }:
            active |= fresh
        return active

    def allows(self, protected):
        spent = sum(self.costs[node] for node in protected)
        return set(protected) <= set(self.open) and spent <= self.budget

    def least_harm(self):
        sizes = range(len(self.open) + 1)
        choices = (each for size in sizes for each in itertools.combinations(self.open, size))
        return min(map(self.harm, filter(self.allows, choices)))

    def harm_stated(self, outcome):
        if outcome is None:
            return -math.inf
        scale = -self.instance.cost_scale if self.threat == "target" else self.instance.value_scale
        return round(Fraction(str(outcome)) * scale)

    def nodes_of(self, defence):
        return [self.instance.index[label] for label in defence.protected]


def _contagious(seed, rng, max_nodes):
    """Thresholds so low that a source or two start a spread."""
    instance = random_instance(seed, rng.randint(max_nodes - 3, max_nodes))
    instance = replace(instance, threshold=-(-instance.threshold // rng.choice([1, 2, 3])))
    return with_users_weights(instance, rng) if rng.random() < 0.3 else instance
