"""What a solve returns, in the user's labels and units."""

import importlib
from dataclasses import dataclass
from typing import Any, Literal

from glcip.errors import InputError
from glcip.model.notebook import result_html
from glcip.model.result_fields import Payment, ResultFields


@dataclass(frozen=True, kw_only=True)
class Result(ResultFields):
    """A plan, and what is proved about it. docs/api.md describes each field."""

    def _repr_html_(self) -> str:
        return result_html(self)

    def to_frame(self, library: Literal["pandas", "polars"] = "pandas") -> Any:
        """The plan as a data frame with the columns node, incentive, cost, and the user's own.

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
        columns |= {name: list(cells) for name, cells in self.attributes.items()}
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
