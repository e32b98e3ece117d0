"""The two questions that a solve answers: least cost for a target, and most reach for a budget."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from glcip.heuristics.construction import by_out_influence
from glcip.model.numbers import NEVER, Array
from glcip.model.plan import Plan, settle
from glcip.model.run import Limits, Run


class Standing(NamedTuple):
    """What is known at one moment, in scaled costs."""

    plan: Plan | None
    # No plan that reaches `target` nodes costs less.
    bound: int
    target: int
    reach_bound: int
    history: list[tuple[float, int, int]]
    details: dict[str, Any]


class Question(Protocol):
    def work(self, method: Callable[[Run], None]) -> None: ...

    def standing(self) -> Standing: ...


class LeastCost:
    def __init__(self, run: Run, start: Array | None) -> None:
        self._run = run
        self._reachable = by_out_influence(run.problem)
        if start is not None:
            run.offer(np.concatenate((start, self._reachable)))
        run.offer(np.empty(0))

    def work(self, method: Callable[[Run], None]) -> None:
        run = self._run
        if len(self._reachable) >= run.problem.target and not run.is_settled():
            run.prove(run.problem.cheapest_payment)
            method(run)

    def standing(self) -> Standing:
        run = self._run
        bound, history = run.bound, list(run.history)
        reach = len(self._reachable)
        return Standing(run.plan, bound, run.problem.target, reach, history, dict(run.details))


class MostReach:
    """Asks the method for ever larger targets, each time for any plan within the budget."""

    def __init__(self, run: Run, start: Array | None, budget: int) -> None:
        self._run, self._budget = run, min(budget, NEVER // 2)
        self._reachable = by_out_influence(run.problem)
        self._reach_bound = len(self._reachable)
        self._problem = replace(run.problem, target=self._reach_bound)
        self._plan = settle(self._problem, self._reachable, self._budget)
        # The best order and bound met for each target, for when it is asked again.
        self._attempts: dict[int, Run] = {}
        if start is not None:
            self._offer(start)

    def work(self, method: Callable[[Run], None]) -> None:
        limits, seconds = self._run.limits, 0.05
        while len(self._plan.order) < self._reach_bound and not limits.reached():
            # Bisect; a target that stays undecided sends us lower, to where plans are found, and
            # then higher, to where bounds are.
            undecided = self._bisect(
                method, len(self._plan.order), self._reach_bound, seconds, True
            )
            self._bisect(method, undecided, self._reach_bound, seconds, False)
            seconds *= 3

    def standing(self) -> Standing:
        plan = self._plan
        return Standing(plan, 0, len(plan.order), self._reach_bound, [], {})

    def _bisect(
        self, method: Callable[[Run], None], low: int, high: int, seconds: float, down: bool
    ) -> int:
        """Try targets above `low` and up to `high`; returns the highest left undecided."""
        undecided = low
        while not self._run.limits.reached():
            low, high = max(low, len(self._plan.order)), min(high, self._reach_bound)
            if low >= high:
                break
            target = (low + high + 1) // 2
            self._attempt(method, target, seconds)
            if len(self._plan.order) < target <= self._reach_bound:
                undecided = max(undecided, target)
                low, high = (low, target - 1) if down else (target, high)
        return undecided

    def _attempt(self, method: Callable[[Run], None], target: int, seconds: float) -> None:
        whole, size = self._run, self._problem.nodes + self._problem.instance.arcs
        work = seconds * (1e9 + 2000 * size)
        # The clock is for methods that do not count their work.
        limits = Limits(
            10 * work / 1e9 if whole.limits.work == np.inf else np.inf, work, whole.limits
        )
        run = Run(
            replace(self._problem, target=target),
            limits,
            seed=whole.seed + len(self._attempts),
            threads=whole.threads,
            cutoff=self._budget + 1,
            good_enough=self._budget,
        )
        run.offer(np.concatenate((self._plan.order, self._reachable)))
        for other, attempt in self._attempts.items():
            if other <= target:
                run.prove(attempt.bound)
        if nearest := min((t for t in self._attempts if t >= target), default=0):
            run.offer(self._attempts[nearest].order())
        run.prove(run.problem.cheapest_payment)
        if not run.is_settled():
            method(run)
        self._attempts[target] = run
        self._offer(run.order())
        if run.bound > self._budget:
            self._reach_bound = target - 1

    def _offer(self, order: Array) -> None:
        plan = settle(self._problem, np.concatenate((order, self._reachable)), self._budget)
        if (len(plan.order), -plan.cost) > (len(self._plan.order), -self._plan.cost):
            self._plan = plan
