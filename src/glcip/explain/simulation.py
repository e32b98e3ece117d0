"""The cascade of a given plan, node by node."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal, overload

import numpy as np

from glcip.errors import InputError
from glcip.explain.cascade_files import writer_for
from glcip.explain.defended import defended_by
from glcip.explain.outcomes import Outcomes, outcomes_of, paid_labels, require_made_for
from glcip.explain.stories import headline, story, story_text
from glcip.explain.trace import Trace
from glcip.io.files import FilePath
from glcip.model.aim import Aim
from glcip.model.cascade import cascade
from glcip.model.defence.result import Defence
from glcip.model.expectation import is_random
from glcip.model.groups import Part, breakdown
from glcip.model.instance import Instance
from glcip.model.numbers import Number
from glcip.model.payments import amounts_paid, costs_of, node_named
from glcip.model.reach import reach_of
from glcip.model.result import Result
from glcip.model.result_fields import Payment
from glcip.model.shares import Share
from glcip.questions.expected.settings import model_for, refuse, with_seeds
from glcip.questions.request import Request
from glcip.solver.arguments import Effort
from glcip.wording import shown


class Simulation(Trace):
    """A cascade. docs/explaining.md lists its public fields."""

    def why(self, node: Hashable) -> str:
        """How the node came to activate, or how far it fell short: a sentence a line."""
        return story_text(self.instance, story(self, node_named(self.instance, node)))

    def by(self, column: str) -> tuple[Part, ...]:
        """Reach and spending for each entry of one of the nodes' own columns."""
        costs = costs_of(self.instance, self.amounts)
        parts = breakdown(self.instance, column, self.in_time, costs)
        # Typed seeds and free incentives cost nothing, but count as paid.
        paid = breakdown(self.instance, column, np.flatnonzero(self.is_paid), costs)
        return tuple(a._replace(paid=b.active) for a, b in zip(parts, paid, strict=True))

    def write(self, path: FilePath) -> None:
        """Save each node's part as `.csv`, or the network with the cascade as `.graphml`."""
        writer_for(path)(self, path)

    def __str__(self) -> str:
        return headline(self)

    def __repr__(self) -> str:
        return f"<Simulation that activates {self.active:,} of {self.instance.nodes:,} nodes>"


Simulated = Result | Defence | Iterable[Payment]


@overload
def simulate(
    instance: Instance, plan: Simulated = (), *, model: Literal["lt", "ic"], **keywords: Any
) -> Outcomes: ...
@overload
def simulate(
    instance: Instance,
    plan: Simulated = (),
    *,
    model: Literal["threshold"] | None = None,
    **keywords: Any,
) -> Simulation: ...
def simulate(  # type: ignore[misc]
    instance: Instance,
    plan: Simulated = (),
    *,
    seeds: Iterable[Hashable] = (),
    alpha: Share | None = None,
    gamma: Number | None = None,
    group: str | None = None,
    group_alpha: Mapping[str, Share] | None = None,
    rounds: int | None = None,
    model: str | None = None,
    probability: Share | None = None,
    rescale: bool = False,
    samples: int | None = None,
    seed: int = 0,
) -> Simulation | Outcomes:
    """Run the cascade of a result, of bare payments, of `seeds` that start active, or of both.

    The goal and Γ are the result's unless given; without a result they are all nodes, and 1. Of a
    defence, the attack is run on what it leaves of the network.

    Under a random `model`, which is by default the result's or the instance's, many cascades are
    run, and their `Outcomes` returned. docs/random-models.md has the details.

    >>> import glcip
    >>> instance = glcip.generate("small-world", nodes=30, degree=4, seed=1)
    >>> result = glcip.solve(instance, alpha=0.5)
    >>> glcip.simulate(instance, result).active == result.active
    True
    """
    goal: dict[str, Any] = {"group": group, "group_alpha": group_alpha, "rounds": rounds}
    result = plan if isinstance(plan, Result) else None
    chance = {"model": model, "probability": probability, "rescale": rescale}
    if random := model_for(instance, chance, result.settings if result else None):
        if isinstance(plan, Defence):
            raise InputError("a defence needs thresholds, so a random model has no meaning for it")
        refuse(random["model"], gamma=gamma, **goal)
        return outcomes_of(instance, plan, random, seeds, alpha, samples, seed)
    if samples is not None:
        raise InputError("samples need a random model; glcip.stress_test samples noise")
    if isinstance(plan, Defence):
        return _attack_on(instance, plan, seeds, alpha, gamma, goal)
    if result is not None and is_random(result):
        require_made_for(result, with_seeds(instance, result.settings["model"]))
        seeds = [*paid_labels(result), *([seeds] if isinstance(seeds, str) else seeds)]
        alpha = result.settings.get("alpha") if alpha is None else alpha
        run = simulate(instance, seeds=seeds, alpha=alpha, gamma=gamma, **goal)
        return replace(run, has_target=alpha is not None)
    if result is not None:
        require_made_for(result, instance)
        if not result.has_plan:
            raise InputError(f"the result holds no plan: its status is {result.status}")
    recorded = {} if result is None else result.settings
    given: dict[str, Any] = {"alpha": alpha, "gamma": gamma, "group": group, "rounds": rounds}
    given = {name: recorded.get(name) if own is None else own for name, own in given.items()}
    if given["group"] == recorded.get("group"):
        group_alpha = group_alpha or recorded.get("group_alpha")
    given["gamma"] = 1.0 if given["gamma"] is None else given["gamma"]
    aim = Aim(instance, Request(**given, group_alpha=group_alpha).settings(instance, Effort()))
    needed, quotas = aim.target(aim.share), aim.quotas(aim.share)
    if result is not None and given["alpha"] is None:
        needed, quotas = _reach_claimed(aim, result)

    payments = [Payment(*row) for row in (plan.plan if isinstance(plan, Result) else plan)]
    paid, amounts = amounts_paid(instance, payments)
    seeded = np.zeros(instance.nodes, bool)
    names = [seeds] if isinstance(seeds, str) else seeds
    seeded[[node_named(instance, name) for name in names]] = True
    gamma = aim.settings["gamma"]
    spread = cascade(instance, gamma, np.where(seeded, instance.threshold, amounts))
    by_node = dict(zip(paid, payments, strict=True))
    return Simulation(instance, gamma, aim, needed, quotas, amounts, seeded, spread, by_node)


def _attack_on(
    instance: Instance,
    defence: Defence,
    seeds: Iterable[Hashable],
    alpha: Share | None,
    gamma: Number | None,
    goal: Mapping[str, Any],
) -> Simulation:
    left, protected = defended_by(instance, defence)
    alpha = defence.settings.get("attacker_alpha") if alpha is None else alpha
    gamma = defence.settings.get("gamma") if gamma is None else gamma
    run = simulate(left, defence.attack, seeds=seeds, alpha=alpha, gamma=gamma, **goal)
    if seeded := [node for node in protected if run.seeded[node]]:
        raise InputError(
            f"{shown(instance.labels[seeded[0]])} is protected, so it cannot be a seed"
        )
    return replace(run, has_target=alpha is not None, blocked=protected, uncut=instance.graph)


def _reach_claimed(aim: Aim, result: Result) -> tuple[int, list[int]]:
    """A result for a budget has no share to aim at, so its target is what it reached."""
    scale = aim.instance.value_scale if aim.has_values else 1
    is_grouped_alike = aim.settings.get("group") == result.settings.get("group")
    claimed = {group.name: group.target for group in result.groups if is_grouped_alike}
    targets = [reach_of(result).target, *(claimed.get(name, 0) for name in aim.groups.names)]
    needed, *quotas = (round(Fraction(str(target)) * scale) for target in targets)
    return needed, quotas
