"""The spread of adoption under given incentives, in linear time."""

from typing import NamedTuple

import numpy as np

from glcip.kernels.arrays import Array
from glcip.kernels.jit import hot_kernel
from glcip.model.graph import Graph
from glcip.model.instance import Instance
from glcip.model.prices import Rule, effect, effective_thresholds, rule_of


class Cascade(NamedTuple):
    """Who activated, when, and because of whom."""

    # The active nodes, in the order of their activation.
    order: Array
    # 0 for a node that needs no influence, and -1 for one that stays inactive.
    round: Array
    # The neighbour whose influence completed the threshold, or -1.
    tipped_by: Array
    # Scaled influence: what an active node had when it tipped, and an inactive one at the end.
    influence: Array


def cascade(instance: Instance, gamma: float, amounts: Array) -> Cascade:
    """Run the activation rule, without the price tables, on each node's scaled incentive."""
    nodes = instance.nodes
    run = Cascade(
        np.empty(nodes, np.int32),
        np.full(nodes, -1, np.int32),
        np.full(nodes, -1, np.int32),
        np.zeros(nodes, np.int64),
    )
    lack = effective_thresholds(instance) - amounts
    active = _spread(instance.graph, rule_of(instance, gamma), lack, run)
    return run._replace(order=run.order[:active])


@hot_kernel
def _spread(graph: Graph, rule: Rule, lack: Array, run: Cascade) -> int:
    active = 0
    unaided = effect(rule, 0)
    for node in range(len(lack)):
        if unaided >= lack[node]:
            run.round[node] = 0
            run.order[active] = node
            active += 1
    done = 0
    while done < active:
        source = run.order[done]
        done += 1
        for arc in range(graph.out_start[source], graph.out_start[source + 1]):
            node = graph.out_node[arc]
            if run.round[node] < 0:
                run.influence[node] += graph.out_weight[arc]
                if effect(rule, run.influence[node]) >= lack[node]:
                    run.round[node] = run.round[source] + 1
                    run.tipped_by[node] = source
                    run.order[active] = node
                    active += 1
    return active
