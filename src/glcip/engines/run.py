"""What the engines of one solve share: the best plan and the bound."""

import threading
from abc import ABC, abstractmethod
from collections import Counter
from typing import Any

from glcip.engines.limits import Limits
from glcip.kernels.arrays import Array
from glcip.model.cascade import cascade
from glcip.model.numbers import NEVER
from glcip.model.plan import Plan, settle
from glcip.model.problem import Problem

# The work that an engine does before it lets others have a turn.
SLICE = 2_000_000


_TALLYING = threading.Lock()


class BaseRun(ABC):
    """What engines need in order to take turns, whatever is sought."""

    def __init__(self, problem: Problem, limits: Limits | None, seed: int, threads: int) -> None:
        self.problem = problem
        self.limits = limits or Limits()
        self.seed, self.threads = seed, threads
        self.plan: Plan | None = None
        # A method's own statistics, fit for JSON and in the user's units.
        self.details: dict[str, Any] = {}
        self._lock = threading.Lock()

    @abstractmethod
    def is_settled(self) -> bool: ...

    def is_over(self) -> bool:
        return self.is_settled() or self.limits.reached()

    def order(self) -> Array:
        """The best plan's activation order, for engines that start once there is one."""
        assert self.plan is not None
        return self.plan.order

    def tally(self, engine: str, **amounts: int) -> None:
        """Add to an engine's statistics. The parts of a problem share them."""
        with _TALLYING:
            engines = self.details.get("engines", {})
            counts = Counter(engines.get(engine, {}))
            counts.update(amounts)
            # Replaced whole, so that a copy of the details never changes.
            self.details["engines"] = engines | {engine: dict(counts)}


class Run(BaseRun):
    """One solve in progress. Engines offer it plans and bounds, in scaled costs, from any thread.

    The problem handed to an engine is feasible.
    """

    def __init__(
        self,
        problem: Problem,
        limits: Limits | None = None,
        *,
        seed: int = 0,
        threads: int = 1,
        cutoff: int = NEVER,
        good_enough: int = 0,
    ) -> None:
        super().__init__(problem, limits, seed, threads)
        # Only plans cheaper than the cutoff are sought, and one that is good enough ends the run.
        self.cutoff, self.good_enough = cutoff, good_enough
        self.cost = NEVER
        self.bound = 0
        # Seconds, cost and bound at each change.
        self.history: list[tuple[float, int, int]] = []
        # An order that a relaxation favours, for the heuristics to start from.
        self.hint: Array | None = None

    @property
    def ceiling(self) -> int:
        """Only plans cheaper than this are still of interest."""
        return min(self.cost, self.cutoff)

    def take_hint(self) -> Array | None:
        hint, self.hint = self.hint, None
        return hint

    def is_settled(self) -> bool:
        return self.bound >= self.ceiling or self.cost <= self.good_enough

    def offer(self, order: Array) -> bool:
        """Replay an activation order, and keep it if it meets the target at a record cost."""
        return self.keep(settle(self.problem, order))

    def keep(self, plan: Plan) -> bool:
        """Keep a replayed plan if it meets the goal at a record cost."""
        cost = plan.cost
        with self._lock:
            if cost >= self.cost or not self.problem.is_met_by(plan.order):
                return False
            if cost < self.bound:
                raise AssertionError(f"a plan of cost {cost} refutes the bound {self.bound}")
            self.plan, self.cost = plan, cost
            self._record()
        return True

    def offer_amounts(self, amounts: Array) -> bool:
        """Offer the order in which these scaled incentives activate the nodes."""
        return self.offer(cascade(self.problem.instance, self.problem.gamma, amounts).order)

    def prove(self, bound: int) -> None:
        """Record that no plan costs less than `bound` or the ceiling, whichever is lower."""
        step = self.problem.cost_step
        with self._lock:
            bound = min(-(-int(bound) // step) * step, self.ceiling)
            if bound > self.bound:
                self.bound = bound
                self._record()

    def snapshot(self) -> tuple[Plan | None, int, list[tuple[float, int, int]]]:
        """The plan, the bound and the history, all of one moment."""
        with self._lock:
            return self.plan, self.bound, list(self.history)

    def _record(self) -> None:
        self.history.append((self.limits.elapsed(), self.cost, self.bound))
