"""Cascades on randomly perturbed data.

A sample is one 64-bit key. Hashing it with a node or an arc gives that one's factor, so that no
sample is stored and different plans can meet the same samples.
"""

import math
from typing import NamedTuple

import numpy as np

from glcip.analysis.payments import seed_offers
from glcip.model.graph import Graph, owners
from glcip.model.instance import Instance, Menus
from glcip.model.jit import hot_kernel, subroutine
from glcip.model.numbers import POWER_TOLERANCE, Array
from glcip.model.prices import effective_thresholds

# Roughly a twentieth of a second of cascades, in nodes and arcs.
_BATCH_SIZE = 4_000_000
_ACTIVE = -1.0


class _World(NamedTuple):
    graph: Graph
    menus: Menus
    # What each level is worth against a threshold: its amount, or infinity for a seed.
    worth: Array
    threshold: Array
    gamma: float
    scale: float
    allowance: float
    noise: float
    # Scratch: each node's influence or `_ACTIVE`, the influence it needs, and the active nodes.
    influence: Array
    need: Array
    queue: Array


class Sampler:
    """Runs plans on samples. A plan is its `aid`: scaled incentives, with infinity for a seed."""

    def __init__(self, instance: Instance, gamma: float, noise: float) -> None:
        nodes, menus = instance.nodes, instance.menus
        self._instance, self._seed_offers = instance, seed_offers(instance)
        self._world = _World(
            instance.graph,
            menus,
            np.where(self._seed_offers[owners(menus.start)], np.inf, menus.amount),
            effective_thresholds(instance).astype(float),
            float(gamma),
            float(instance.scale),
            instance.scale / 2 if instance.rounded else 0.0,
            float(noise),
            np.empty(nodes),
            np.empty(nodes),
            np.empty(nodes, np.int32),
        )
        # The nodes and arcs of one cascade, and the samples worth running in one call.
        self.size = nodes + instance.arcs
        self.batch = max(1, _BATCH_SIZE // self.size)

    def aid_of(self, amounts: Array) -> Array:
        is_seed = self._seed_offers & (amounts >= self._instance.threshold)
        return np.where(is_seed, np.inf, amounts)

    def amounts_of(self, aid: Array) -> Array:
        return np.where(aid == np.inf, self._instance.threshold, aid).astype(np.int64)

    def reaches(self, aid: Array, keys: Array, target: int = 0, most_misses: int = 0) -> Array:
        """The reach in each sample, until more than `most_misses` fall short of the target."""
        return self._run(aid, keys, np.empty(0, np.int32), target, most_misses)

    def reinforce(self, aid: Array, keys: Array, wishes: Array, target: int) -> None:
        """Raise the aid until each sample meets the target, paying the first wishes that stall."""
        self._run(aid, keys, wishes.astype(np.int32), target, len(keys))

    def _run(self, aid: Array, keys: Array, wishes: Array, target: int, most_misses: int) -> Array:
        found = np.empty(len(keys), np.int64)
        return found[: _run_samples(self._world, aid, keys, wishes, target, most_misses, found)]


def sample_keys(random: np.random.Generator, count: int) -> Array:
    return random.integers(2**64, size=count, dtype=np.uint64)


@subroutine
def _factor(noise: float, key: int, item: int) -> float:
    """Uniform within the noise around 1, by SplitMix64."""
    bits = np.uint64(key) + np.uint64(item) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return 1.0 + noise * (np.int64(bits >> np.uint64(11)) * 2.0**-52 - 1.0)


@subroutine
def _threshold(world: _World, key: int, node: int) -> float:
    item = len(world.graph.out_node) + node
    return world.threshold[node] * _factor(world.noise, key, item) - world.allowance


@subroutine
def _raise_aid(world: _World, aid: Array, key: int, node: int) -> bool:
    """Give the node the cheapest incentive that activates it now, if there is one."""
    influence = math.pow(world.influence[node] / world.scale, world.gamma) * world.scale
    lack, menus = _threshold(world, key, node) - influence, world.menus
    if menus.unit_cost[node] >= 0:
        aid[node] = max(aid[node], np.ceil(lack))
        return True
    best = -1
    for level in range(menus.start[node], menus.start[node + 1]):
        if world.worth[level] >= lack and (best < 0 or menus.cost[level] < menus.cost[best]):
            best = level
    if best >= 0:
        aid[node] = max(aid[node], world.worth[best])
    return best >= 0


@subroutine
def _reach(world: _World, aid: Array, key: int, wishes: Array, target: int) -> int:
    graph, influence, need, queue = world.graph, world.influence, world.need, world.queue
    active = done = wish = 0
    for node in range(len(aid)):
        need[node] = _threshold(world, key, node) - aid[node]
        influence[node] = 0.0
        if need[node] <= 0:
            influence[node] = _ACTIVE
            queue[active] = node
            active += 1
        elif world.gamma != 1.0:
            lack = need[node] / world.scale / (1 + POWER_TOLERANCE)
            need[node] = max(math.pow(lack, 1 / world.gamma) * world.scale, 1e-300)
    while True:
        while done < active:
            source = queue[done]
            done += 1
            for arc in range(graph.out_start[source], graph.out_start[source + 1]):
                node = graph.out_node[arc]
                if influence[node] != _ACTIVE:
                    influence[node] += graph.out_weight[arc] * _factor(world.noise, key, arc)
                    if influence[node] >= need[node]:
                        influence[node] = _ACTIVE
                        queue[active] = node
                        active += 1
        if active >= target or wish == len(wishes):
            return active
        node = wishes[wish]
        wish += 1
        if influence[node] != _ACTIVE and _raise_aid(world, aid, key, node):
            influence[node] = _ACTIVE
            queue[active] = node
            active += 1


@hot_kernel
def _run_samples(
    world: _World,
    aid: Array,
    keys: Array,
    wishes: Array,
    target: int,
    most_misses: int,
    found: Array,
) -> int:
    misses = 0
    for sample in range(len(keys)):
        found[sample] = _reach(world, aid, keys[sample], wishes, target)
        misses += found[sample] < target
        if misses > most_misses:
            return sample + 1
    return len(keys)
