"""The fields of a result, for the code that words and checks them."""

from collections.abc import Hashable, Mapping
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
    interrupted: bool = False
    out_of_memory: bool = False
    fingerprint: str = field(default="", repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)
    history: tuple[Moment, ...] = field(default=(), repr=False)
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible")
