"""The cascade of a given plan, node by node."""

from collections.abc import Hashable, Iterable

import numpy as np

from glcip.errors import InputError
from glcip.explain.cascade_files import writer_for
from glcip.explain.stories import story, story_text
from glcip.explain.trace import Trace
from glcip.io.files import FilePath
from glcip.model.cascade import cascade
from glcip.model.instance import Instance
from glcip.model.numbers import Number
from glcip.model.payments import amounts_paid, node_named
from glcip.model.problem import checked_gamma, target_of
from glcip.model.result import Result
from glcip.model.result_fields import Payment
from glcip.model.shares import Share


class Simulation(Trace):
    """A cascade. Public are `active`, `target`, `per_round`, `activations`, `why` and `write`."""

    def why(self, node: Hashable) -> str:
        """How the node came to activate, or how far it fell short: a sentence a line."""
        return story_text(self.instance, story(self, node_named(self.instance, node)))

    def write(self, path: FilePath) -> None:
        """Save each node's part as `.csv`, or the network with the cascade as `.graphml`."""
        writer_for(path)(self, path)

    def __repr__(self) -> str:
        return f"<Simulation that activates {self.active:,} of {self.instance.nodes:,} nodes>"


def simulate(
    instance: Instance,
    plan: Result | Iterable[Payment] = (),
    *,
    seeds: Iterable[Hashable] = (),
    alpha: Share | None = None,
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
