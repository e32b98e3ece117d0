"""A network under a random model: each arc's chance, and what each seed costs."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from glcip.errors import InputError
from glcip.io.attributes import has_weights
from glcip.kernels.arrays import Array
from glcip.kernels.jit import subroutine
from glcip.model.graph import incoming_weight, owners, per_node
from glcip.model.instance import Instance
from glcip.model.numbers import NEVER, unscaled
from glcip.wording import number, shown

# Weights such as 0.1667 may sum to this much over 1, where rounding their last digit explains it.
_MOST_ROUNDING = 1e-3
_RESCALE = "--rescale divides each node's incoming weights by their sum"


class Chances(NamedTuple):
    """An arc's chance is its head's `factor`, times its scaled weight if weights count."""

    factor: Array
    is_weighted: bool
    # Linear threshold, and otherwise independent cascade.
    is_linear: bool


@subroutine
def chance_of(chances: Chances, head: int, weights: Array, arc: int) -> float:
    return chances.factor[head] * (weights[arc] if chances.is_weighted else 1)


class RandomNetwork:
    """An instance whose incentives are seeds, with the settings model, probability and rescale."""

    def __init__(self, instance: Instance, settings: Mapping[str, Any]) -> None:
        self.instance, self.graph, self.nodes = instance, instance.graph, instance.nodes
        self.chances = _chances(instance, settings)
        self.given = np.flatnonzero(instance.already_active)
        self.worth = np.ones(self.nodes)
        if instance.values is not None:
            self.worth = instance.values / instance.value_scale
        self.total = float(self.nodes if instance.values is None else self.worth.sum())
        if not self.total:
            raise InputError("every node's value is 0, so there is nothing to reach")

    @cached_property
    def cost(self) -> Array:
        """Each seed's scaled cost, or `NEVER` if it may not be paid or is active already."""
        menus, cost = self.instance.menus, np.full(self.nodes, NEVER)
        cost[np.diff(menus.start) > 0] = menus.cost
        cost[self.given] = NEVER
        return cost

    @cached_property
    def cost_step(self) -> int:
        """Every plan's scaled cost is a multiple of this."""
        return int(np.gcd.reduce(self.cost[self.cost < NEVER])) or 1

    @cached_property
    def ranking(self) -> Array:
        """The payable nodes, by what they and their own arcs are worth for their cost."""
        graph, chances = self.graph, self.chances
        passed = (chances.factor * self.worth)[graph.out_node]
        if chances.is_weighted:
            passed *= graph.out_weight
        worth = self.worth + per_node(np.add, graph.out_start, passed)
        payable = np.flatnonzero(self.cost < NEVER)
        return payable[np.argsort(-worth[payable] / (self.cost[payable] + 1e-9), kind="stable")]


def _chances(instance: Instance, settings: Mapping[str, Any]) -> Chances:
    graph, is_linear = instance.graph, settings["model"] == "lt"
    if (probability := settings.get("probability")) is not None:
        return Chances(np.full(instance.nodes, float(probability)), False, is_linear)
    degrees = np.diff(graph.in_start)
    if not has_weights(instance):
        return Chances(1 / degrees.clip(1), False, is_linear)
    incoming, one = incoming_weight(graph), instance.scale
    if settings.get("rescale"):
        return Chances(1 / incoming.clip(1), True, is_linear)
    if is_linear:
        excess = incoming - one - np.minimum(degrees, _MOST_ROUNDING * one)
        if excess[node := int(excess.argmax())] > 0:
            raise InputError(
                f"under --model lt a node's incoming weights sum to at most 1, but those of "
                f"{shown(instance.labels[node])} sum to {number(unscaled(incoming[node], one))}; "
                f"{_RESCALE}"
            )
        return Chances(1 / incoming.clip(one), True, True)
    if graph.in_weight.max(initial=0) > one:
        arc = int(graph.in_weight.argmax())
        tail, head = (instance.labels[end[arc]] for end in (graph.in_node, owners(graph.in_start)))
        raise InputError(
            f"under --model ic a weight is a probability, but that from {shown(tail)} to "
            f"{shown(head)} is {number(unscaled(graph.in_weight[arc], one))}; {_RESCALE}, and "
            "--probability replaces them all"
        )
    return Chances(np.full(instance.nodes, 1 / one), True, False)
