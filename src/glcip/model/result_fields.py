"""The fields of a result, for the code that words and checks them."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from glcip.model.numbers import Number

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Payment(NamedTuple):
    """One node's incentive, and what it costs."""

    node: Hashable
    incentive: Number
    cost: Number


class Moment(NamedTuple):
    """The best plan's cost, and the bound, at one time of a solve."""

    seconds: float
    cost: Number | None
    lower_bound: Number


class GroupReach(NamedTuple):
    """A group's size, what it needs and what it gets: in nodes, or in value if nodes have one."""

    name: str
    size: Number
    target: Number
    reached: Number


@dataclass(frozen=True, kw_only=True)
class ResultFields:
    """docs/api.md describes each field."""

    status: Status
    cost: Number | None
    lower_bound: Number | None
    gap: float | None
    seconds: float
    method: str
    nodes: int
    arcs: int
    target: int
    active: int
    plan: tuple[Payment, ...] = field(repr=False)
    # The paid nodes whose incentive is a seed, as text.
    seeds: tuple[str, ...] = field(default=(), repr=False)
    # No plan activates more nodes than this; under a budget, no plan within the budget.
    reach_bound: int | None = None
    # Where nodes have values, these stand for `active`, `reach_bound`, `target` and `nodes`.
    value: Number | None = None
    value_bound: Number | None = None
    value_target: Number | None = field(default=None, repr=False)
    total_value: Number | None = field(default=None, repr=False)
    groups: tuple[GroupReach, ...] = field(default=(), repr=False)
    # With groups and a budget: no plan within it gives every group a larger share than this.
    share_bound: float | None = field(default=None, repr=False)
    # Under a random model: the mean reach or value, and that of the best plan within the budget.
    expected_reach: float | None = None
    interval: tuple[float, float] | None = field(default=None, repr=False)
    expected_bound: float | None = field(default=None, repr=False)
    # The chance that `expected_bound`, or under a random model `lower_bound`, holds.
    bound_confidence: float | None = field(default=None, repr=False)
    # Why no plan can meet the goal.
    obstacle: str | None = field(default=None, repr=False)
    interrupted: bool = False
    out_of_memory: bool = False
    fingerprint: str = field(default="", repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)
    history: tuple[Moment, ...] = field(default=(), repr=False)
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)
    # The user's own columns, a cell for each payment. They are not stored, so as not to be shared.
    attributes: Mapping[str, Sequence[Any]] = field(default_factory=dict, repr=False, compare=False)

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible")
