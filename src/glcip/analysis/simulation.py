"""The cascade of a given plan, node by node."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from glcip.analysis.payments import amounts_paid, node_named
from glcip.analysis.stories import story, story_text
from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.model.cascade import Cascade, cascade
from glcip.model.graph import owners, per_node
from glcip.model.instance import Instance
from glcip.model.numbers import Array, Number, unscaled
from glcip.model.problem import checked_gamma, target_of
from glcip.model.result import Payment, Result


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
class Simulation:
    """A cascade. Public are `active`, `target`, `per_round`, `activations`, `why` and `write`."""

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

    def why(self, node: Hashable) -> str:
        """How the node came to activate, or how far it fell short: a sentence a line."""
        return story_text(self.instance, story(self, node_named(self.instance, node)))

    def write(self, path: FilePath) -> None:
        """Save each node's part as `.csv`, or the network with the cascade as `.graphml`."""
        from glcip.analysis.cascade_files import writer_for

        writer_for(path)(self, path)

    def __repr__(self) -> str:
        return f"<Simulation that activates {self.active:,} of {self.instance.nodes:,} nodes>"


def simulate(
    instance: Instance,
    plan: Result | Iterable[Payment] = (),
    *,
    seeds: Iterable[Hashable] = (),
    alpha: Number | None = None,
    gamma: Number | None = None,
) -> Simulation:
    """Run the cascade of a result, of bare payments, of `seeds` that start active, or of both.

    The target and Γ are the result's unless given; without a result they are all nodes, and 1.

    >>> import glcip
    >>> instance = glcip.generate("small-world", nodes=30, degree=4, seed=1)
    >>> result = glcip.solve(instance, alpha=0.5)
    >>> glcip.simulate(instance, result).active == result.active
    True
    """
    target, recorded_gamma = instance.nodes, 1.0
    if isinstance(plan, Result):
        require_same_network(instance, plan)
        if not plan.has_plan:
            raise InputError(f"the result holds no plan: its status is {plan.status}")
        target, recorded_gamma, plan = plan.target, plan.settings.get("gamma", 1.0), plan.plan
    gamma = checked_gamma(recorded_gamma if gamma is None else gamma)
    if alpha is not None:
        target = target_of(alpha, instance.nodes)
    payments = [Payment(*payment) for payment in plan]
    paid, amounts = amounts_paid(instance, payments)
    seeded = np.zeros(instance.nodes, bool)
    names = [seeds] if isinstance(seeds, str) else seeds
    seeded[[node_named(instance, name) for name in names]] = True
    spread = cascade(instance, gamma, np.where(seeded, instance.threshold, amounts))
    by_node = dict(zip(paid, payments, strict=True))
    return Simulation(instance, gamma, target, amounts, seeded, spread, by_node)


def require_same_network(instance: Instance, result: Result) -> None:
    if result.fingerprint and result.fingerprint != instance.fingerprint:
        raise InputError(
            "the result was made for a different network, or other thresholds or costs; "
            "to try its plan on this one, give the plan alone, as a CSV file"
        )
