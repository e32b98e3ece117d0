"""The most reach within a budget."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from glcip.engines.reach.rankings import offer_rankings
from glcip.engines.reach_run import ReachRun
from glcip.engines.run import Run
from glcip.kernels.arrays import Array
from glcip.model.goal import Twists
from glcip.solver.any_goal import offer_start, reachable, work_on
from glcip.solver.methods import Method
from glcip.solver.reporting import PlanQuestion, Standing


class MostReach(PlanQuestion):
    """The most worth that a budget activates. The run lends its problem, limits and threads."""

    def __init__(
        self, run: Run, settings: Mapping[str, Any], start: Array | None, budget: int
    ) -> None:
        super().__init__(run.problem, settings)
        everyone = reachable(run.problem)
        problem = replace(run.problem, target=run.problem.worth_of(everyone))
        self.run = ReachRun(problem, budget, run.limits, seed=run.seed, threads=run.threads)
        offer_start(self.run, None, everyone)
        if Twists.DEADLINE not in problem.twists:
            offer_rankings(self.run, everyone)
        if start is not None:
            offer_start(self.run, start, everyone)

    def work(self, method: Method) -> None:
        work_on(self.run, method)

    def standing(self) -> Standing:
        plan, reach, bound = self.run.snapshot()
        return Standing(plan, 0, max(reach, 0), bound, [], dict(self.run.details))
