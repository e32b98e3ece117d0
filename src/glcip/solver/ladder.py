"""The best plans and bounds for rising shares, where the start of a plan is no plan for less."""

import itertools
import threading
from fractions import Fraction

from glcip.engines.limits import Limits
from glcip.engines.run import Run
from glcip.kernels.arrays import Array
from glcip.model.aim import Aim
from glcip.model.cascade import cascade
from glcip.model.numbers import NEVER
from glcip.model.plan import Plan
from glcip.solver.any_goal import offer_start, reachable, work_on
from glcip.solver.methods import Method


class Ladder:
    """A plan serves every smaller share, and a bound holds for every larger one.

    A share is of the group that is served worst, or without groups of the total worth.
    """

    def __init__(self, aim: Aim, seed: int, threads: int) -> None:
        self.aim, self.problem = aim, aim.problem()
        self._seeds, self._threads = itertools.count(seed), threads
        self._everyone = reachable(self.problem)
        self.reachable = aim.share_reached(self._everyone)
        self._plans: dict[Fraction, Plan] = {}
        # Each holds for all shares above its key.
        self._bounds: dict[Fraction, int] = {}
        self._running: tuple[Fraction, Run] | None = None
        self._lock = threading.RLock()
        self.keep_start(None)

    def keep_start(self, amounts: Array | None) -> None:
        """Keep all that these scaled incentives, or none, bring about."""
        spread = cascade(
            self.aim.instance,
            self.problem.gamma,
            0 * self.aim.worth if amounts is None else amounts,
        )
        run = Run(self.aim.at(self.problem, self.aim.share_reached(self.aim.in_time(spread))))
        offer_start(run, amounts)
        self.keep(run.plan)

    def keep(self, plan: Plan | None) -> None:
        if plan is None:
            return
        share, cost = self.aim.share_reached(plan.order), plan.cost
        with self._lock:
            if cost < self.cost(share):
                others = self._plans.items()
                kept = {at: its for at, its in others if at > share or its.cost < cost}
                self._plans = kept | {share: plan}

    def plan(self, share: Fraction) -> Plan | None:
        plans = self._plans
        return plans[min(at)] if (at := [each for each in plans if each >= share]) else None

    def cost(self, share: Fraction) -> int:
        return NEVER if (plan := self.plan(share)) is None else plan.cost

    def bound(self, share: Fraction) -> int:
        with self._lock:
            known = (bound for above, bound in self._bounds.items() if above < share)
            return max(known, default=0)

    def shares_reached(self) -> list[Fraction]:
        return sorted(self._plans)

    def was_tried(self, above: Fraction, up_to: Fraction) -> bool:
        with self._lock:
            return any(above <= tried < up_to for tried in self._bounds)

    def within(self, budget: int) -> tuple[Plan, Fraction, Fraction]:
        """The best plan within the budget, its share, and a bound on that."""
        with self._lock:
            share = max(at for at, plan in self._plans.items() if plan.cost <= budget)
            beyond = (above for above, bound in self._bounds.items() if bound > budget)
            return self._plans[share], share, min([self.reachable, *beyond])

    def attempt(self, method: Method, share: Fraction, limits: Limits, **options: int) -> None:
        """Let the method work on one reachable share. The options are a `Run`'s."""
        seed, problem = next(self._seeds) % 2**63, self.aim.at(self.problem, share)
        run = Run(problem, limits, seed=seed, threads=self._threads, **options)
        offer_start(run, None)
        below = max((at for at in self._plans if at < share), default=None)
        for plan in (self.plan(share), below and self._plans[below]):
            if plan:
                offer_start(run, plan.amounts, self._everyone)
        run.prove(self.bound(share))
        self._running = share, run
        work_on(run, method)
        self.catch_up()

    def catch_up(self) -> None:
        """Take what the last run has found so far."""
        with self._lock:
            if running := self._running:
                above, (plan, bound, _) = self.aim.share_below(running[0]), running[1].snapshot()
                self.keep(plan)
                self._bounds[above] = max(bound, self._bounds.get(above, 0))
