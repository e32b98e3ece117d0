"""The choice, in both kinds of cover cut, of the incentive that does not start a node."""

from typing import NamedTuple

import numpy as np

from glcip.engines.mip.formulations.formulation import IncentiveFormulation
from glcip.engines.mip.formulations.levels import coefficients
from glcip.engines.mip.program import ZERO, Program, row
from glcip.kernels.arrays import Array
from glcip.model.graph import per_node
from glcip.model.numbers import NEVER


class Tolerances(NamedTuple):
    """Each node's options: tolerate influence below `limit`, and have `value` in the cut.

    The first option of a node tolerates anything and counts all its levels. Each later one leaves
    one more level out of the cut; levels at zero are skipped, since leaving them out gains nothing.
    """

    start: Array
    node: Array
    value: Array
    limit: Array
    # The most influence tolerated, and the arcs' weights, in numbers small enough for SCIP.
    room: Array
    weight: Array

    def of(self, node: int) -> slice:
        return slice(self.start[node], self.start[node + 1])


def tolerances(model: IncentiveFormulation, point: Array) -> Tolerances:
    levels, values = model.levels, point[model.y].clip(0)
    weight, need = coefficients(model.graph, levels)
    incoming = per_node(np.add, model.graph.in_start, weight)
    running = np.cumsum(values)
    above = running[levels.start[1:] - 1][levels.node] - running
    kept = (values > ZERO) & (levels.need > 0)
    node = np.concatenate((np.arange(model.nodes), levels.node[kept]))
    order = np.argsort(node, kind="stable")
    return Tolerances(
        start=np.searchsorted(node[order], np.arange(model.nodes + 1)),
        node=node[order],
        value=np.concatenate((per_node(np.add, levels.start, values), above[kept]))[order],
        limit=np.concatenate((np.full(model.nodes, NEVER), levels.need[kept]))[order],
        room=np.minimum(np.concatenate((incoming, need[kept] - 1)), incoming[node])[order],
        weight=weight,
    )


def choose_tolerances(program: Program, inside: Array, options: Tolerances) -> Array:
    """Let each node of the set take one option, and return the options' columns."""
    chosen = program.add_columns("y0", np.arange(len(options.node)), cost=options.value)
    for node, column in enumerate(inside):
        program.add(row((1, chosen[options.of(node)]), (-1, column), low=0, high=0))
    return chosen
