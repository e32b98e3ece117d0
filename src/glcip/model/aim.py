"""What a user asks for, from the settings that a result records to the engines' goal and back."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from glcip.errors import InputError
from glcip.kernels.arrays import Array
from glcip.model.cascade import Cascade, cascade
from glcip.model.goal import NO_DEADLINE, NO_GROUP, Goal, counting
from glcip.model.groups import Groups, Part, breakdown, groups_by
from glcip.model.instance import Instance
from glcip.model.numbers import Number, unscaled
from glcip.model.payments import amounts_paid, costs_of
from glcip.model.problem import Problem
from glcip.model.result_fields import GroupReach, ResultFields
from glcip.wording import counted, listed, number, shown


class Aim:
    """The instance's values, with the settings alpha, group, group_alpha and rounds."""

    def __init__(self, instance: Instance, settings: Mapping[str, Any]) -> None:
        self.instance, self.settings = instance, settings
        self.has_values = instance.values is not None
        self.worth = counting(instance.nodes).worth if instance.values is None else instance.values
        self.total = int(self.worth.sum())
        self.rounds: int | None = settings.get("rounds")
        self.groups = Groups((), np.full(instance.nodes, NO_GROUP, np.int32))
        if (column := settings.get("group")) is not None:
            self.groups = groups_by(instance, column)
            if not self.groups.names:
                raise InputError(f"the column {shown(column)} is empty, so it forms no group")
        self.sizes: list[int] = self.groups.sums(self.worth)[:NO_GROUP].tolist()
        self._own_shares = settings.get("group_alpha") or {}
        if unknown := self._own_shares.keys() - set(self.groups.names):
            there = listed(self.groups.names)
            raise InputError(f"there is no group {shown(min(unknown))}; there are {there}")

    @property
    def share(self) -> Fraction:
        return Fraction(str(self.settings.get("alpha") or 0))

    def problem(self) -> Problem:
        """Under a budget, the target is all that there is, and no group has a quota."""
        problem = self.at(Problem.of(self.instance, self.settings["gamma"], 0), self.share)
        return problem if self.settings["budget"] is None else replace(problem, target=self.total)

    def at(self, problem: Problem, share: Fraction) -> Problem:
        """The problem with the goal of reaching this share: of every group, if there are any."""
        goal = None
        if self.has_values or self.sizes or self.rounds is not None:
            # No cascade has as many rounds as nodes.
            is_binding = self.rounds is not None and self.rounds < self.instance.nodes - 1
            last_round = self.rounds if is_binding and self.rounds is not None else NO_DEADLINE
            quota = np.array(self.quotas(share), np.int64)
            goal = Goal(self.worth.copy(), self.groups.of_node, quota, last_round)
        return replace(problem, target=self.target(share), special_goal=goal)

    def quotas(self, share: Fraction) -> list[int]:
        shares = (Fraction(str(self._own_shares.get(name, share))) for name in self.groups.names)
        return [math.ceil(own * size) for own, size in zip(shares, self.sizes, strict=True)]

    def target(self, share: Fraction) -> int:
        return sum(self.quotas(share)) if self.sizes else math.ceil(share * self.total)

    def in_time(self, spread: Cascade) -> Array:
        """The nodes that count: those active by the last round."""
        if self.rounds is None:
            return spread.order
        return spread.order[spread.round[spread.order] <= self.rounds]

    def by_group(self, active: Array | list[int]) -> list[int]:
        worth = np.zeros_like(self.worth)
        worth[active] = self.worth[active]
        return self.groups.sums(worth)[:NO_GROUP].tolist()

    def least_share(self, active: Array | list[int]) -> Fraction:
        """The share of the group that is served worst; one without any value has all it can."""
        pairs = zip(self.by_group(active), self.sizes, strict=True)
        return min((Fraction(got, size) for got, size in pairs if size), default=Fraction(1))

    def share_reached(self, active: Array) -> Fraction:
        """The largest share that these nodes meet."""
        if self.sizes:
            return self.least_share(active)
        return Fraction(int(self.worth[active].sum()), self.total) if self.total else Fraction(1)

    def share_of(self, target: int) -> Fraction:
        """The largest share that asks for the least target from this one on."""
        if not self.sizes:
            return Fraction(target, self.total or 1)
        # Two shares that ask for different targets differ by more than this grid's step.
        steps = max(self.sizes) ** 2 + 1
        low, high = 0, steps
        while low < high:
            middle = (low + high) // 2
            is_enough = self.target(Fraction(middle, steps)) >= target
            low, high = (low, middle) if is_enough else (middle + 1, high)
        pairs = zip(self.quotas(Fraction(low, steps)), self.sizes, strict=True)
        return min((Fraction(quota, size) for quota, size in pairs if size), default=Fraction(0))

    def share_below(self, share: Fraction) -> Fraction:
        """The most that a plan can have if it misses this share."""
        sizes = filter(None, self.sizes or [self.total])
        return max((Fraction(math.ceil(share * n) - 1, n) for n in sizes), default=Fraction(-1))

    def share_above(self, share: Fraction) -> Fraction:
        """The least that a plan can have if it is better than this share."""
        sizes = filter(None, self.sizes or [self.total])
        return min((Fraction(math.floor(share * n) + 1, n) for n in sizes), default=Fraction(2))

    def unscaled(self, worth: int) -> Number:
        return unscaled(worth, self.instance.value_scale if self.has_values else 1)

    def reach_fields(self, active: Array | list[int], quotas: list[int]) -> dict[str, Any]:
        """The fields of a result that say what these nodes amount to."""
        rows = zip(self.groups.names, self.sizes, quotas, self.by_group(active), strict=True)
        return {
            "active": len(active),
            "value": self.unscaled(self.worth[active].sum()) if self.has_values else None,
            "total_value": self.unscaled(self.total) if self.has_values else None,
            "groups": tuple(GroupReach(name, *map(self.unscaled, row)) for name, *row in rows),
        }

    def in_words(self, worth: int) -> str:
        amount = self.unscaled(worth)
        return f"a value of {number(amount)}" if self.has_values else counted(worth, "node")

    def obstacle(self, problem: Problem, in_time: Array, ever: Array) -> str | None:
        """Why the goal is out of reach, given all whom any plan can activate in time, and ever."""
        if problem.is_met_by(in_time):
            return None
        is_late = problem.is_met_by(ever)
        reached = in_time if is_late else ever
        rows = zip(self.groups.names, problem.goal.quota, self.by_group(reached), strict=False)
        lacks = [(f"group {shown(name)} needs", due, got) for name, due, got in rows if due > got]
        subject, need, most = (
            *lacks,
            ("the target is", problem.target, problem.worth_of(reached)),
        )[0]
        when = f" by round {self.rounds}" if is_late else ""
        others = f" {counted(len(lacks) - 1, 'other group')} cannot be served either."
        return (
            f"{subject} {self.in_words(int(need))}, but at most {number(self.unscaled(most))} can "
            f"be reached{when}, whatever is paid.{others if len(lacks) > 1 else ''}"
            f"{' More rounds would do.' if is_late else ''}"
        )


def breakdown_of(instance: Instance, result: ResultFields, column: str) -> tuple[Part, ...]:
    """A result's reach, by its last round, and its spending, by one of the user's columns."""
    amounts = amounts_paid(instance, result.plan)[1]
    spread = cascade(instance, result.settings.get("gamma", 1.0), amounts)
    active = Aim(instance, result.settings).in_time(spread)
    return breakdown(instance, column, active, costs_of(instance, amounts))
