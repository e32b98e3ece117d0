"""Optima by enumeration, from the activation rule alone: no kernel and no price table."""

import functools
import itertools
import math
from fractions import Fraction

from glcip.model.instance import MENU_ONLY


def activates(instance, gamma, node, influence, amount):
    """The rule in exact arithmetic: with Γ = a/b, s^Γ >= lack means s^a >= lack^b."""
    scale = int(instance.scale)
    unit = 2 * scale  # so that the benchmark's half is whole
    lack = 2 * (int(instance.threshold[node]) - int(amount)) - bool(instance.rounded) * scale
    if instance.already_active[node] or lack <= 0:
        return True
    a, b = _ratio(gamma)
    return (2 * int(influence)) ** a * unit**b >= lack**b * unit**a


@functools.cache
def _ratio(gamma):
    return Fraction(str(gamma)).as_integer_ratio()


def offers(instance, node):
    """Every scaled (amount, cost) that the node can be given."""
    menus = instance.menus
    if menus.unit_cost[node] != MENU_ONLY:
        return [(p, p * int(menus.unit_cost[node])) for p in range(instance.threshold[node] + 1)]
    levels = range(menus.start[node], menus.start[node + 1])
    return [(0, 0)] + [(int(menus.amount[level]), int(menus.cost[level])) for level in levels]


def least_price(instance, gamma, node, influence):
    costs = (c for p, c in offers(instance, node) if activates(instance, gamma, node, influence, p))
    return min(costs, default=math.inf)


def influence_from(instance, node, sources):
    graph = instance.graph
    arcs = range(graph.in_start[node], graph.in_start[node + 1])
    return sum(int(graph.in_weight[arc]) for arc in arcs if graph.in_node[arc] in sources)


def reached(instance, gamma, amounts):
    """The set of nodes that these scaled incentives activate."""
    active = set()
    while True:
        grown = {
            node
            for node in range(instance.nodes)
            if activates(
                instance, gamma, node, influence_from(instance, node, active), amounts[node]
            )
        }
        if grown == active:
            return active
        active = grown


def least_costs(instance, gamma):
    """For each target from 0 to n the least scaled cost, or infinity."""
    price = functools.cache(functools.partial(least_price, instance, gamma))
    graph = instance.graph
    arcs = list(zip(graph.in_node.tolist(), graph.in_weight.tolist(), strict=True))
    into = [arcs[first:end] for first, end in itertools.pairwise(graph.in_start)]
    layer, costs = {frozenset(): 0}, [0]
    for _ in range(instance.nodes):
        grown = {}
        for active, spent in layer.items():
            for node in set(range(instance.nodes)) - active:
                cost = spent + price(node, sum(weight for at, weight in into[node] if at in active))
                if cost < grown.get(active | {node}, math.inf):
                    grown[active | {node}] = cost
        layer = grown
        costs.append(min(layer.values(), default=math.inf))
    return costs


def optimum(problem):
    return least_costs(problem.instance, problem.gamma)[problem.target]
