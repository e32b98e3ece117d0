"""A goal that grows with one number, its target."""

from dataclasses import dataclass, replace

import numpy as np

from glcip.kernels.arrays import Array
from glcip.model.problem import Problem


@dataclass(frozen=True)
class Targets:
    """A target is a worth, up to the problem's own, and the quotas hold at each."""

    problem: Problem

    def problem_at(self, target: int) -> Problem:
        return replace(self.problem, target=target)

    def met_along(self, order: Array) -> Array:
        """The highest target that each start of the order meets, from the empty one; or -1."""
        goal = self.problem.goal
        worth, groups = goal.worth[order], goal.group[order]
        met = np.concatenate(([0], np.cumsum(worth))).clip(0, self.problem.target)
        by_group = np.argsort(groups, kind="stable") if len(goal.quota) else order[:0]
        starts = np.searchsorted(groups[by_group], np.arange(len(goal.quota) + 1))
        last_needed = -1
        for group in np.flatnonzero(goal.quota):
            places = by_group[starts[group] : starts[group + 1]]
            needed = np.searchsorted(np.cumsum(worth[places]), goal.quota[group])
            last_needed = max(last_needed, places[needed] if needed < len(places) else len(order))
        met[: last_needed + 1] = -1
        return met
