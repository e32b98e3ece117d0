"""What a solve returns, in the user's labels and units."""

import importlib
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from glcip.errors import InputError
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
class Result:
    """A plan, and what is proved about it. docs/api.md describes each field."""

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
    # No plan activates more nodes than this; under a budget, no plan within the budget.
    reach_bound: int | None = None
    interrupted: bool = False
    fingerprint: str = field(default="", repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)
    history: tuple[Moment, ...] = field(default=(), repr=False)
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible")

    def _repr_html_(self) -> str:
        from glcip.analysis.notebook import result_html

        return result_html(self)

    def to_frame(self, library: Literal["pandas", "polars"] = "pandas") -> Any:
        """The plan as a data frame with the columns node, incentive and cost.

        >>> import glcip
        >>> edges = {"from": ["a"], "to": ["b"]}
        >>> glcip.solve(glcip.from_frame(edges, threshold=1, incentives="seed")).to_frame()
          node  incentive  cost
        0    a          1     1
        """
        if library not in ("pandas", "polars"):
            raise InputError(f"the library is 'pandas' or 'polars', not {library!r}")
        try:
            frame = importlib.import_module(library).DataFrame
        except ImportError:
            raise ImportError(f"to_frame needs {library}: pip install {library}") from None
        columns = {name: [row[at] for row in self.plan] for at, name in enumerate(Payment._fields)}
        if library == "pandas":
            return frame(columns)
        if {type(node) for node in columns["node"]} not in ({int}, {float}):
            columns["node"] = [str(node) for node in columns["node"]]
        return frame(columns, strict=False)

    def annotate(self, graph: Any) -> None:
        """Give every node of a NetworkX graph the attributes plan_incentive and plan_cost.

        >>> import glcip, networkx
        >>> graph = networkx.star_graph(3)
        >>> result = glcip.solve(glcip.from_networkx(graph, threshold="100%", incentives="seed"))
        >>> result.annotate(graph)
        >>> graph.nodes[0]
        {'plan_incentive': 3, 'plan_cost': 1}
        """
        # By text, since that is how a saved result names its nodes.
        paid = {str(payment.node): payment for payment in self.plan}
        if absent := paid.keys() - set(map(str, graph)):
            raise InputError(f"the plan pays {min(absent)!r}, which is not in the graph")
        for node, attributes in graph.nodes.items():
            _, incentive, cost = paid.get(str(node), (node, 0, 0))
            attributes.update(plan_incentive=incentive, plan_cost=cost)
