"""`glcip.protect`: whom to protect, so that a spread does the least harm."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from glcip.engines.defence.game import HARMLESS, Game
from glcip.engines.defence.game_run import GameRun, Position, Stand
from glcip.engines.limits import Limits
from glcip.errors import InputError
from glcip.io.protection import labels_named, setting_of
from glcip.model.cascade import cascade
from glcip.model.defence.result import Defence, DefenceProgress, threat_of
from glcip.model.defence.terms import best_connected, total_worth, unpaid
from glcip.model.goal import counting
from glcip.model.instance import Instance
from glcip.model.numbers import NEVER, Number, exact, unscaled
from glcip.model.payments import node_named, payments_of
from glcip.model.problem import Problem, alpha_of, checked_gamma
from glcip.model.result_fields import Payment
from glcip.model.shares import Share, recorded_share
from glcip.solver.arguments import Effort, optional
from glcip.solver.defending import attack, defend
from glcip.solver.methods import Method
from glcip.solver.runner import Ending, ask


def protect(
    instance: Instance,
    *,
    budget: Number,
    active: Iterable[Hashable] = (),
    attacker_budget: Number | None = None,
    attacker_alpha: Share | None = None,
    unprotectable: Iterable[Hashable] = (),
    gamma: Number = 1.0,
    time_limit: float | None = 60,
    work_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    on_progress: Callable[[DefenceProgress], None] | None = None,
) -> Defence:
    """Choose nodes to protect within a budget. A protected node never adopts, whatever it is paid.

    Against the sources alone (the instance's active nodes, and `active`), the fewest nodes adopt.
    With `attacker_budget`, the best plan within that budget reaches least. With `attacker_alpha`,
    reaching that share of all nodes costs most. Only the `guarantee` is proved against every
    attack. Ctrl-C returns the best defence so far. docs/protect.md has the details.

    >>> import glcip
    >>> instance = glcip.generate("small-world", nodes=30, degree=4, seed=1)
    >>> defence = glcip.protect(instance, budget=2, attacker_alpha=0.5)
    >>> defence.status, defence.guarantee > defence.undefended
    ('optimal', True)

    References: Hemmati, Smith and Thai (2014) for interdiction under thresholds; Kuhlman and
    others for blocking complex contagions.
    """
    if attacker_budget is not None and attacker_alpha is not None:
        raise InputError("give the attacker either a budget or a share to reach, not both")
    if budget is None:
        raise InputError("give the defender's budget")
    if instance.read_options.get("model"):
        raise InputError("protect needs thresholds; this network was read for a random model")
    effort = Effort(time_limit=time_limit, work_limit=work_limit, threads=threads, seed=seed)
    share = None if attacker_alpha is None else recorded_share(alpha_of(attacker_alpha))
    settings = {
        "budget": optional(budget, "the budget"),
        "attacker_budget": optional(attacker_budget, "the attacker's budget"),
        "attacker_alpha": share,
        "gamma": checked_gamma(gamma),
        "active": labels_named(instance, active, "--active"),
        "unprotectable": labels_named(instance, unprotectable, "--unprotectable"),
        **{name: value for name, value in effort.recorded.items() if name != "method"},
        "read": dict(instance.read_options),
    }
    return ask(partial(Protecting, instance, settings), effort, on_progress)


def game_of(instance: Instance, settings: Mapping[str, Any]) -> Game:
    instance, terms = setting_of(instance, settings)
    threat, target, budget = threat_of(settings), total_worth(instance), None
    if threat == "target":
        target = math.ceil(alpha_of(settings["attacker_alpha"]) * target)
    else:
        typed = exact(settings.get("attacker_budget") or 0, "the attacker's budget")
        budget = min(math.floor(typed * instance.cost_scale), NEVER // 2)
    goal = None
    if instance.values is not None:
        goal = counting(instance.nodes)._replace(worth=instance.values.copy())
    offered = unpaid(instance) if threat == "sources" else instance
    return Game(Problem.of(offered, settings.get("gamma", 1.0), target, goal), terms, budget)


def outcome_of(game: Game, harm: int) -> Number | None:
    """A harm as users read it: a reach, a cost, or None for a target that is out of reach."""
    instance = game.problem.instance
    if game.attacker_budget is not None:
        return unscaled(harm, instance.value_scale)
    return None if harm == HARMLESS else unscaled(-harm, instance.cost_scale)


def _replayed(game: Game, problem: Problem, stand: Stand) -> tuple[tuple[Payment, ...], int]:
    """The attack's payments, and the nodes that the activation rule says they activate."""
    plan = game.carried_out(problem, stand.attack.payees)[0]
    amounts = plan.amounts * (stand.harm != HARMLESS)
    reached = cascade(problem.instance, problem.gamma, amounts).order
    if (harm := game.harm(plan.cost, problem.worth_of(reached))) != stand.harm:
        raise AssertionError(f"the attack does a harm of {harm}, not {stand.harm}")
    return payments_of(problem.instance, plan.order[amounts[plan.order] > 0], amounts), len(reached)


class Protecting:
    """The best defence, or with `given` labels, the best attack on that one."""

    def __init__(
        self,
        instance: Instance,
        settings: Mapping[str, Any],
        limits: Limits,
        given: Iterable[Hashable] | None = None,
    ) -> None:
        self._settings, self._game = settings, (game := game_of(instance, settings))
        if threat_of(settings) == "sources" and game.problem.prices.free.all():
            raise InputError(
                "nothing spreads: name the sources with --active, or describe an attacker with "
                "--attacker-budget or --attacker-alpha"
            )
        self._fingerprints = instance.fingerprint, game.terms.fingerprint(instance)
        self.run = GameRun(game, limits, seed=settings["seed"], threads=settings["threads"])
        self.given: Stand | None = None
        if given is not None:
            nodes = np.array([node_named(instance, label) for label in given], np.int64)
            self.given = self.run.stand_for(nodes, game.against(nodes))
            return
        usual = best_connected(
            game.problem.instance, game.terms, game.problem.gamma, game.has_attacker
        )
        if game.has_attacker:
            self.run.stand_for(usual, game.against(usual))
        else:
            self.run.offer(usual)

    def work(self, method: Method) -> None:
        if self.given:
            attack(self.run, self.given, method.solve)
        else:
            defend(self.run, method.solve)

    def progress(self, seconds: float) -> DefenceProgress:
        position = self.run.position(self.given)
        harms = position.best.harm, position.best.guarantee, position.bound
        outcome, guarantee, bound = (outcome_of(self._game, harm) for harm in harms)
        result = partial(self._defence, position, Ending(seconds))
        return DefenceProgress(seconds, outcome, guarantee, bound, result)

    def answer(self, ending: Ending) -> Defence:
        return self._defence(self.run.position(self.given), ending)

    def _defence(self, position: Position, ending: Ending) -> Defence:
        game, (best, undefended, bound) = self._game, position
        protected = np.sort(best.protected)
        if not (game.has_attacker or self.given):
            protected = self.run.tipped_among(protected)
        problem, instance = game.problem, game.problem.instance
        payments, active = _replayed(game, game.against(protected), best)
        in_units = partial(unscaled, scale=instance.value_scale)
        return Defence(
            status="optimal" if best.guarantee == bound else "feasible",
            protected=tuple(instance.labels[node] for node in protected.tolist()),
            cost=unscaled(game.terms.cost_of(protected), game.terms.scale),
            attack=payments,
            outcome=outcome_of(game, best.harm),
            guarantee=outcome_of(game, best.guarantee),
            bound=outcome_of(game, bound),
            undefended=outcome_of(game, undefended.harm),
            undefended_attack=_replayed(game, problem, undefended)[0],
            undefended_proved=undefended.is_proved,
            active=active,
            target=in_units(problem.target) if game.attacker_budget is None else None,
            total_value=None if instance.values is None else in_units(total_worth(instance)),
            nodes=instance.nodes,
            arcs=instance.arcs,
            seconds=round(ending.seconds, 4),
            interrupted=ending.interrupted,
            out_of_memory=ending.out_of_memory,
            fingerprint=self._fingerprints[0],
            protection_fingerprint=self._fingerprints[1],
            settings=self._settings,
            details=dict(self.run.details),
        )
