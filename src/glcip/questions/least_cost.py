"""The least cost of a target."""

from collections.abc import Mapping
from typing import Any

from glcip.engines.heuristics.construction import by_out_influence
from glcip.engines.run import Run
from glcip.kernels.arrays import Array
from glcip.model.aim import Aim
from glcip.solver.any_goal import offer_start, reachable, work_on
from glcip.solver.methods import Method
from glcip.solver.reporting import PlanQuestion, Standing


class LeastCost(PlanQuestion):
    """`start` is each node's scaled incentive in a plan to begin from."""

    def __init__(self, run: Run, settings: Mapping[str, Any], start: Array | None) -> None:
        super().__init__(problem := run.problem, settings)
        self.run, everyone = run, reachable(problem)
        self._reach, self.is_feasible = problem.worth_of(everyone), problem.is_met_by(everyone)
        self._obstacle = None
        if not self.is_feasible and problem.special_goal:
            aim = Aim(problem.instance, settings)
            self._obstacle = aim.obstacle(problem, everyone, by_out_influence(problem))
        if start is not None:
            offer_start(run, start, everyone)
        offer_start(run, None)

    def work(self, method: Method) -> None:
        method.begin(self.problem)
        if self.is_feasible:
            work_on(self.run, method)

    def standing(self) -> Standing:
        plan, bound, history = self.run.snapshot()
        target, details = self.problem.target, dict(self.run.details)
        return Standing(plan, bound, target, self._reach, history, details, self._obstacle)
