"""What counts towards a target: the nodes' values, a quota for each group, and a last round."""

from enum import Flag, auto
from typing import NamedTuple

import numpy as np

from glcip.kernels.arrays import Array

NO_GROUP = -1
NO_DEADLINE = 2**31 - 2


class Goal(NamedTuple):
    """Met when the nodes active by the last round are worth the target, and each group's quota."""

    # Each node's scaled value (int64), which is 1 where nodes are counted.
    worth: Array
    # Each node's group (int32) or `NO_GROUP`, and the worth that each group needs (int64).
    group: Array
    quota: Array
    last_round: int


class Twists(Flag):
    """How a goal differs from a count of nodes. An engine declares those that it is valid for."""

    NONE = 0
    VALUES = auto()
    GROUPS = auto()
    DEADLINE = auto()
    ALL = VALUES | GROUPS | DEADLINE


def counting(nodes: int) -> Goal:
    ungrouped = np.full(nodes, NO_GROUP, np.int32)
    return Goal(np.ones(nodes, np.int64), ungrouped, np.zeros(0, np.int64), NO_DEADLINE)


def twists_of(goal: Goal) -> Twists:
    twists = Twists.VALUES if (goal.worth != 1).any() else Twists.NONE
    twists |= Twists.GROUPS if goal.quota.any() else Twists.NONE
    return twists | (Twists.DEADLINE if goal.last_round != NO_DEADLINE else Twists.NONE)


def worth_by_group(goal: Goal, nodes: Array) -> Array:
    sums = np.zeros(len(goal.quota) + 1, np.int64)
    np.add.at(sums, goal.group[nodes], goal.worth[nodes])
    return sums[:NO_GROUP]
