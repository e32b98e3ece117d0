"""The incentives and the rounding of the benchmark of Fischetti et al. (2018)."""

import numpy as np

from glcip.kernels.arrays import Array
from glcip.model.graph import Graph
from glcip.model.instance import Instance, Menus, same_menu


def benchmark_menus(nodes: int, largest: int) -> Menus:
    """Incentives ⌈q·H/4⌉ for q = 1..4, at cost ⌊p^0.9⌋."""
    amounts = sorted(set(quarters_of(largest)) - {0})
    return same_menu(nodes, amounts, [floor_cost(amount) for amount in amounts])


def quarters_of(largest: int) -> list[int]:
    return [-(-quarters * largest // 4) for quarters in range(1, 5)]


def floor_cost(amount: int) -> int:
    # Settled on integers: 1024^0.9 is exactly 512, which floats may miss.
    cost = int(amount**0.9) + 2
    while cost**10 > amount**9:
        cost -= 1
    return cost


def benchmark_instance(graph: Graph, thresholds: Array, largest: int) -> Instance:
    """An instance under the benchmark's conventions, where H is `largest`."""
    nodes = len(thresholds)
    labels = tuple(map(str, range(nodes)))
    menus = benchmark_menus(nodes, largest)
    return Instance(labels, graph, thresholds, menus, np.zeros(nodes, bool), rounded=True)


def follows_benchmark(instance: Instance) -> bool:
    """Whether the benchmark's format holds the instance as it is."""
    menus = benchmark_menus(instance.nodes, int(instance.menus.amount.max(initial=0)))
    return (
        instance.rounded
        and instance.scale == instance.cost_scale == 1
        and not instance.already_active.any()
        and all(map(np.array_equal, instance.menus, menus))
        and all(str(label) == str(node) for node, label in enumerate(instance.labels))
    )
