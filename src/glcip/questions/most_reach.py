"""The most reach within a budget."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from glcip.engines.heuristics.construction import by_out_influence
from glcip.engines.reach_run import ReachRun
from glcip.engines.run import Run
from glcip.kernels.arrays import Array
from glcip.solver.budgets import most_reach
from glcip.solver.methods import Method
from glcip.solver.reporting import PlanQuestion, Standing


class MostReach(PlanQuestion):
    """The most worth that a budget activates. The run lends its problem, limits and threads."""

    def __init__(
        self, run: Run, settings: Mapping[str, Any], start: Array | None, budget: int
    ) -> None:
        super().__init__(run.problem, settings)
        reachable = by_out_influence(run.problem)
        problem = replace(run.problem, target=run.problem.worth_of(reachable))
        self._run = ReachRun(problem, budget, run.limits, seed=run.seed, threads=run.threads)
        self._run.offer(reachable)
        if start is not None:
            self._run.offer(np.concatenate((start, reachable)))

    def work(self, method: Method) -> None:
        most_reach(self._run, method.solve)

    def standing(self) -> Standing:
        plan, reach, bound = self._run.snapshot()
        return Standing(plan, 0, max(reach, 0), bound, [], dict(self._run.details))
