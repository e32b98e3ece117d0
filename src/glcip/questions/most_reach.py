"""The most reach within a budget."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from glcip.engines.heuristics.construction import by_out_influence
from glcip.engines.run import Run
from glcip.kernels.arrays import Array
from glcip.model.plan import settle
from glcip.solver.methods import Method
from glcip.solver.reporting import PlanQuestion, Standing


class MostReach(PlanQuestion):
    """Asks the method for ever larger targets, each time for any plan within the budget."""

    def __init__(
        self, run: Run, settings: Mapping[str, Any], start: Array | None, budget: int
    ) -> None:
        super().__init__(run.problem, settings)
        self._run, self._budget = run, budget
        self._reachable = by_out_influence(run.problem)
        self._reach_bound = len(self._reachable)
        self._problem = replace(run.problem, target=self._reach_bound)
        self._plan = settle(self._problem, self._reachable, self._budget)
        # The best order and bound met for each target, for when it is asked again.
        self._attempts: dict[int, Run] = {}
        if start is not None:
            self._offer(start)

    def work(self, method: Method) -> None:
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

    def _bisect(self, method: Method, low: int, high: int, seconds: float, down: bool) -> int:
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

    def _attempt(self, method: Method, target: int, seconds: float) -> None:
        whole, size = self._run, self._problem.nodes + self._problem.instance.arcs
        work = seconds * (1e9 + 2000 * size)
        run = Run(
            replace(self._problem, target=target),
            whole.limits.turn(work),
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
            method.solve(run)
        self._attempts[target] = run
        self._offer(run.order())
        if run.bound > self._budget:
            self._reach_bound = target - 1

    def _offer(self, order: Array) -> None:
        plan = settle(self._problem, np.concatenate((order, self._reachable)), self._budget)
        if (len(plan.order), -plan.cost) > (len(self._plan.order), -self._plan.cost):
            self._plan = plan
