"""The best plans that coolings have ended in, no two of them in the same region."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from glcip.model.goal import worth_by_group
from glcip.model.plan import Plan
from glcip.model.problem import Problem

# More members keep more regions alive, and each gets less of the work.
_MEMBERS = 5
# Two plans are alike if they share this part of the larger one's active nodes.
_ALIKE = 0.7
# The chance of picking the best member, and else the next best, and so on.
_PREFERENCE = 0.55
# Worth that a quota lacks counts this many times against a plan.
QUOTA_WEIGHT = 3.0


class _Member(NamedTuple):
    plan: Plan
    progress: float


class Elite:
    def __init__(self, problem: Problem, budget: Callable[[], int]) -> None:
        self._problem, self._budget = problem, budget
        self._members: list[_Member] = []

    def __len__(self) -> int:
        return len(self._members)

    @property
    def best(self) -> Plan:
        return self._members[0].plan

    def merit(self, plan: Plan) -> float:
        """The progress to the goal for the budget, or for the cost where that is more."""
        return self._merit(self._member(plan))

    def admit(self, plan: Plan) -> None:
        """The plan competes with those that are like it, or else with the worst."""
        is_active = np.zeros(self._problem.nodes, np.bool_)
        is_active[plan.order] = True
        rivals, others = [self._member(plan)], list[_Member]()
        for member in self._members:
            order = member.plan.order
            is_alike = is_active[order].sum() >= _ALIKE * max(len(order), len(plan.order))
            (rivals if is_alike else others).append(member)
        members = [max(rivals, key=self._merit), *others]
        self._members = sorted(members, key=self._merit, reverse=True)[:_MEMBERS]

    def pick(self, random: np.random.Generator) -> Plan:
        return self._members[(random.geometric(_PREFERENCE) - 1) % len(self)].plan

    def pick_another(self, one: Plan, random: np.random.Generator) -> Plan:
        others = [member.plan for member in self._members if member.plan is not one] or [one]
        return others[random.integers(len(others))]

    def _member(self, plan: Plan) -> _Member:
        problem = self._problem
        short = (problem.goal.quota - worth_by_group(problem.goal, plan.order)).clip(0).sum()
        reach = min(problem.worth_of(plan.order), problem.target)
        return _Member(plan, reach - QUOTA_WEIGHT * short)

    def _merit(self, member: _Member) -> float:
        return member.progress / max(member.plan.cost, self._budget() + 1)
