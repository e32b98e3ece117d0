"""A digest that tells whether a result belongs to an instance.

Stored results hold it, so its definition must never change. It notices mistakes, not forgeries.
"""

import hashlib
import zlib
from typing import TYPE_CHECKING

import numpy as np

from glcip.model.graph import owners
from glcip.model.numbers import Array

if TYPE_CHECKING:
    from glcip.model.instance import Instance


def fingerprint(instance: "Instance") -> str:
    graph, menus = instance.graph, instance.menus
    texts = (str(label).encode(errors="backslashreplace") for label in instance.labels)
    names = np.fromiter(map(zlib.crc32, texts), np.uint64, instance.nodes)
    scale, cost_scale = float(instance.scale), float(instance.cost_scale)
    unit_costs = np.where(menus.unit_cost < 0, -1.0, menus.unit_cost * scale / cost_scale)
    parts = (
        _digest_rows(names, instance.threshold / scale, unit_costs, instance.already_active * 1.0),
        _digest_rows(
            names[owners(graph.out_start)], names[graph.out_node], graph.out_weight / scale
        ),
        _digest_rows(names[owners(menus.start)], menus.amount / scale, menus.cost / cost_scale),
        int(instance.rounded),
    )
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _digest_rows(*columns: Array) -> int:
    """A sum of row hashes, so that the order of the rows does not matter."""
    state = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        state += column.view(np.uint64)
        for multiplier in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
            state ^= state >> np.uint64(31)
            state *= np.uint64(multiplier)
    return int(state.sum())
