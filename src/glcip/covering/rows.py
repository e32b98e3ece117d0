"""The covering model's rows.

Every row says: of these nodes, at least `rhs` choose a column that avoids the node's mask.
"""

from typing import NamedTuple

import numpy as np

from glcip.covering.columns import STAYS_OUT
from glcip.model.numbers import Array


class Rows(NamedTuple):
    # Row r's entries are `start[r]:start[r + 1]`.
    start: Array
    node: Array
    mask: Array
    rhs: Array
    dual: Array
    # A hash of the row, to keep it from being added twice, and the rounds since it last mattered.
    key: Array
    age: Array

    def where(self, keep: Array) -> "Rows":
        sizes = np.diff(self.start)
        entries = np.repeat(keep, sizes)
        start = np.concatenate(([0], np.cumsum(sizes[keep])))
        return Rows(
            start, self.node[entries], self.mask[entries], *(part[keep] for part in self[3:])
        )

    def joined(self, other: "Rows") -> "Rows":
        other = other._replace(start=other.start[1:] + self.start[-1])
        return Rows(*map(np.concatenate, zip(self, other, strict=True)))


def blank_rows(rows: int, entries: int) -> Rows:
    return Rows(
        start=np.zeros(rows + 1, np.int64),
        node=np.empty(entries, np.int32),
        mask=np.empty(entries, np.int32),
        rhs=np.ones(rows),
        dual=np.zeros(rows),
        key=np.zeros(rows, np.int64),
        age=np.zeros(rows, np.int64),
    )


def coverage_row(nodes: int, target: int) -> Rows:
    """At least `target` nodes do not stay out."""
    row = blank_rows(1, nodes)
    row.start[1], row.rhs[0] = nodes, target
    row.node[:], row.mask[:] = np.arange(nodes), STAYS_OUT
    return row
