"""What the engines share under a budget: the plan that reaches most, and a bound on that."""

from dataclasses import replace

from glcip.engines.limits import Limits
from glcip.engines.run import BaseRun
from glcip.kernels.arrays import Array
from glcip.model.plan import Plan, settle
from glcip.model.problem import Problem


class ReachRun(BaseRun):
    """One search for the most worth within a scaled budget.

    The problem's target is a bound on that worth. Only plans that meet the goal's quotas count.
    """

    def __init__(
        self,
        problem: Problem,
        budget: int,
        limits: Limits | None = None,
        *,
        seed: int = 0,
        threads: int = 1,
    ) -> None:
        super().__init__(problem, limits, seed, threads)
        self.budget = budget
        self.reach, self.bound = -1, problem.target

    def is_settled(self) -> bool:
        return self.reach >= self.bound

    def offer(self, order: Array) -> bool:
        """Follow an activation order as far as the budget goes, and keep it if it is a record."""
        return self.keep(settle(self.problem, order, self.budget))

    def keep(self, plan: Plan) -> bool:
        """Keep a replayed plan if it reaches more than the best, or as much for less."""
        if plan.cost > self.budget or not replace(self.problem, target=0).is_met_by(plan.order):
            return False
        reach = self.problem.worth_of(plan.order)
        with self._lock:
            if self.plan is not None and (reach, -plan.cost) <= (self.reach, -self.plan.cost):
                return False
            if reach > self.bound:
                raise AssertionError(f"a plan that reaches {reach} refutes the bound {self.bound}")
            self.plan, self.reach = plan, reach
        return True

    def prove(self, bound: int) -> None:
        """Record that no plan within the budget reaches more than `bound`, or than the best one."""
        with self._lock:
            self.bound = min(self.bound, max(int(bound), self.reach))

    def snapshot(self) -> tuple[Plan | None, int, int]:
        """The plan, its reach and the bound, all of one moment."""
        with self._lock:
            return self.plan, self.reach, self.bound
