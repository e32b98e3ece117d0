"""A goal that grows with one number, its target."""

from dataclasses import dataclass, replace

import numpy as np

from glcip.kernels.arrays import Array
from glcip.model.problem import Problem


@dataclass(frozen=True)
class Targets:
    """A target is a worth, up to the problem's own, and the quotas hold at each.

    With `parts`, target t is instead the share t / parts of the problem's target and of each quota.
    """

    problem: Problem
    parts: int | None = None

    @property
    def top(self) -> int:
        return self.problem.target if self.parts is None else self.parts

    def problem_at(self, target: int) -> Problem:
        problem, parts = self.problem, self.parts
        if parts is None:
            return replace(problem, target=target)
        needs = [problem.target, *problem.goal.quota.tolist()]
        worth, *quotas = (-(-need * target // parts) for need in needs)
        goal = problem.goal._replace(quota=np.array(quotas, np.int64))
        return replace(problem, target=worth, special_goal=goal)

    def met_along(self, order: Array) -> Array:
        """The highest target that each start of the order meets, from the empty one; or -1."""
        goal = self.problem.goal
        worth, groups = goal.worth[order], goal.group[order]
        met = np.concatenate(([0], np.cumsum(worth)))
        met = met.clip(0, self.top) if self.parts is None else self._share(met, self.problem.target)
        by_group = np.argsort(groups, kind="stable") if len(goal.quota) else order[:0]
        starts = np.searchsorted(groups[by_group], np.arange(len(goal.quota) + 1))
        # What a group allows just before each of its members is a limit on all shorter starts.
        limit = np.full(len(met), self.top)
        for group in np.flatnonzero(goal.quota):
            places, quota = by_group[starts[group] : starts[group + 1]], int(goal.quota[group])
            sums = np.concatenate(([0], np.cumsum(worth[places])))
            if self.parts is None:
                allowed = np.where(sums < quota, -1, self.top)
            else:
                allowed = self._share(sums, quota)
            np.minimum.at(limit, np.append(places, len(order)), allowed)
        return np.minimum(met, np.minimum.accumulate(limit[::-1])[::-1])

    def _share(self, sums: Array, need: int) -> Array:
        if not need:
            return np.full(len(sums), self.top)
        exact = sums.clip(0, need).astype(object if need * self.top >= 2**63 else np.int64)
        return (exact * self.top // need).astype(np.int64)
