"""What the engines of one solve share: the best plan, the bound, and when to stop."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from glcip.model.cascade import cascade
from glcip.model.numbers import NEVER, Array
from glcip.model.plan import Plan, settle
from glcip.model.problem import Problem

# The work that an engine does before it lets others have a turn.
SLICE = 2_000_000


class Limits:
    """A deadline, an allowance of work and a stop signal, safe to share between threads."""

    def __init__(
        self, seconds: float = math.inf, work: float = math.inf, parent: "Limits | None" = None
    ) -> None:
        self.seconds, self.work = seconds, work
        self.work_done = 0
        self._parent = parent
        self._began = time.perf_counter()
        self._stopped = False
        self._interrupters: list[Callable[[], None]] = []
        self._lock = threading.RLock()

    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    def seconds_left(self) -> float:
        inherited = self._parent.seconds_left() if self._parent else math.inf
        return max(0.0, min(self.seconds - self.elapsed(), inherited))

    def work_left(self) -> float:
        inherited = self._parent.work_left() if self._parent else math.inf
        return max(0.0, min(self.work - self.work_done, inherited))

    def charge(self, work: int) -> None:
        """Count work done. A unit is an engine's step of roughly a nanosecond."""
        with self._lock:
            self.work_done += work
        if self._parent:
            self._parent.charge(work)

    def reached(self) -> bool:
        if self._stopped or self.elapsed() >= self.seconds or self.work_done >= self.work:
            return True
        return self._parent is not None and self._parent.reached()

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            for interrupt in self._interrupters:
                interrupt()

    @contextmanager
    def interrupting(self, interrupt: Callable[[], None]) -> Iterator[None]:
        """While inside, `stop` calls `interrupt` from its thread: for code that cannot poll."""
        chain = [self]
        while chain[-1]._parent:
            chain.append(chain[-1]._parent)
        for limits in chain:
            with limits._lock:
                limits._interrupters.append(interrupt)
        try:
            yield
        finally:
            for limits in chain:
                with limits._lock:
                    limits._interrupters.remove(interrupt)


class Run:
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
        self.problem = problem
        self.limits = limits or Limits()
        self.seed, self.threads = seed, threads
        # Only plans cheaper than the cutoff are sought, and one that is good enough ends the run.
        self.cutoff, self.good_enough = cutoff, good_enough
        self.plan: Plan | None = None
        self.cost = NEVER
        self.bound = 0
        # Seconds, cost and bound at each change.
        self.history: list[tuple[float, int, int]] = []
        # A method's own statistics, fit for JSON and in the user's units.
        self.details: dict[str, Any] = {}
        # An order that a relaxation favours, for the heuristics to start from.
        self.hint: Array | None = None
        self._lock = threading.Lock()

    @property
    def ceiling(self) -> int:
        """Only plans cheaper than this are still of interest."""
        return min(self.cost, self.cutoff)

    def order(self) -> Array:
        """The best plan's activation order, for engines that start once there is one."""
        assert self.plan is not None
        return self.plan.order

    def take_hint(self) -> Array | None:
        hint, self.hint = self.hint, None
        return hint

    def is_settled(self) -> bool:
        return self.bound >= self.ceiling or self.cost <= self.good_enough

    def is_over(self) -> bool:
        return self.is_settled() or self.limits.reached()

    def offer(self, order: Array) -> bool:
        """Replay an activation order, and keep it if it meets the target at a record cost."""
        plan = settle(self.problem, order)
        cost = plan.cost
        with self._lock:
            if len(plan.order) < self.problem.target or cost >= self.cost:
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

    def _record(self) -> None:
        self.history.append((self.limits.elapsed(), self.cost, self.bound))
