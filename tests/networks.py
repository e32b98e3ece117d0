"""Networks that the tests of this folder share."""

import numpy as np

from glcip.model.graph import build_graph
from glcip.model.instance import MENU_ONLY, Instance, Menus, same_menu

HOSTILE = (
    "</script><img src=x onerror=alert(1)>",
    "[bold]x[/bold]\x1b[31m",
    "$x_{$",
    "=1+1",
    'Zoë, "Z" & <!--',
)


def chain(labels=("a", "b", "c", "d"), threshold=10, weight=10, menu=None):
    """Each node influences the next. Without a menu, each can be a seed at a cost of 1."""
    count = len(labels)
    graph = build_graph(count, range(count - 1), range(1, count), [weight] * (count - 1))
    menus = same_menu(count, menu or [threshold], menu or [1])
    return Instance(labels, graph, np.full(count, threshold), menus, np.zeros(count, bool))


def with_seeds(instance):
    """The same network, with seeds at a cost of 1 as the only incentives."""
    offered = instance.threshold > 0
    start = np.concatenate(([0], np.cumsum(offered)))
    amounts = instance.threshold[offered]
    menus = Menus(start, amounts, np.ones_like(amounts), np.full(instance.nodes, MENU_ONLY))
    return Instance(
        instance.labels, instance.graph, instance.threshold, menus, instance.already_active
    )


def random_amounts(instance, seed):
    random = np.random.default_rng(seed)
    return random.integers(0, instance.threshold + 3) * (random.random(instance.nodes) < 0.5)


def as_payments(instance, amounts):
    return [
        (label, int(amount) / instance.scale, 0)
        for label, amount in zip(instance.labels, amounts, strict=True)
        if amount
    ]
