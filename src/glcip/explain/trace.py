"""A cascade with its plan, node by node: what stories, files and plots are made from."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from glcip.kernels.arrays import Array
from glcip.model.cascade import Cascade
from glcip.model.graph import owners, per_node
from glcip.model.instance import Instance
from glcip.model.numbers import Number, unscaled
from glcip.model.payments import seed_offers
from glcip.model.result_fields import Payment


class Activation(NamedTuple):
    """One node's part in a cascade. `round` is None for a node that stays inactive."""

    node: Hashable
    round: int | None
    tipped_by: Hashable | None
    seed: bool
    incentive: Number
    threshold: Number
    # From the neighbours of earlier rounds; for an inactive node, from all active neighbours.
    influence: Number


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    instance: Instance
    gamma: float
    target: int
    # Each node's scaled incentive, and whether it is one of the typed seeds.
    amounts: Array
    seeded: Array
    spread: Cascade
    payments: dict[int, Payment] = field(default_factory=dict)

    @property
    def active(self) -> int:
        return len(self.spread.order)

    @property
    def per_round(self) -> list[int]:
        """How many nodes activate in each round, from round 0."""
        return np.bincount(self.spread.round[self.spread.order]).tolist()

    @cached_property
    def is_seed(self) -> Array:
        """Whether each node is one of the typed seeds, or is paid a seed."""
        return self.seeded | (
            seed_offers(self.instance)
            & (self.amounts > 0)
            & (self.amounts >= self.instance.threshold)
        )

    @cached_property
    def influence(self) -> Array:
        graph = self.instance.graph
        when = np.where(self.spread.round < 0, self.instance.nodes, self.spread.round)
        counts = when[graph.in_node] < when[owners(graph.in_start)]
        return per_node(np.add, graph.in_start, graph.in_weight * counts)

    def activations(self) -> Iterator[Activation]:
        """Every node: the active ones in their order, and then the rest."""
        instance, spread = self.instance, self.spread
        labels, scale = instance.labels, instance.scale
        nodes = np.concatenate((spread.order, np.flatnonzero(spread.round < 0)))
        columns = (spread.round, spread.tipped_by, self.seeded, self.amounts, instance.threshold)
        rows = (column[nodes].tolist() for column in (*columns, self.influence))
        for node, when, tipper, seeded, *numbers in zip(nodes.tolist(), *rows, strict=True):
            yield Activation(
                labels[node],
                None if when < 0 else when,
                None if tipper < 0 else labels[tipper],
                seeded,
                *(unscaled(number, scale) for number in numbers),
            )
