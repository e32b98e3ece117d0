"""The least cost of a target."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from glcip.engines.heuristics.construction import by_out_influence
from glcip.engines.run import Run
from glcip.kernels.arrays import Array
from glcip.solver.methods import Method
from glcip.solver.reporting import PlanQuestion, Standing


class LeastCost(PlanQuestion):
    def __init__(self, run: Run, settings: Mapping[str, Any], start: Array | None) -> None:
        super().__init__(run.problem, settings)
        self._run = run
        self._reachable = by_out_influence(run.problem)
        if start is not None:
            run.offer(np.concatenate((start, self._reachable)))
        run.offer(np.empty(0))

    def work(self, method: Method) -> None:
        run = self._run
        method.begin(run.problem)
        if len(self._reachable) >= run.problem.target and not run.is_settled():
            run.prove(run.problem.cheapest_payment)
            method.solve(run)

    def standing(self) -> Standing:
        run, reach = self._run, len(self._reachable)
        plan, bound, history = run.snapshot()
        return Standing(plan, bound, run.problem.target, reach, history, dict(run.details))
