"""A node of the branch-and-cut tree: its columns and rows, and the rounds that raise its bound."""

from dataclasses import dataclass, replace

import numpy as np

from glcip.covering.columns import Columns
from glcip.covering.relaxation import choose_working, descend, entries_by_node, lagrangian
from glcip.covering.rows import Rows
from glcip.model.numbers import Array

# A row's penalty is this many typical payments, divided by its number of entries.
_PENALTY = 0.6
_COVERAGE_ROW_BOOST = 6
_WORKING_COLUMNS = 10
_SWEEPS = 8


@dataclass
class Subproblem:
    columns: Columns
    rows: Rows
    # How much each column would add to the latest Lagrangian, and the best bound so far.
    regret: Array
    bound: float

    def restricted(self, keep: Array) -> "Subproblem | None":
        """A copy with only some columns, or None if that leaves a node without any."""
        columns = self.columns.where(keep)
        sizes = np.diff(columns.start)
        if not sizes.all():
            return None
        regret = self.regret[keep]
        totals = np.add.reduceat(columns.weight, columns.start[:-1])
        for node in np.flatnonzero(totals < 1 - 1e-9):
            first = columns.start[node]
            columns.weight[first + regret[first : first + sizes[node]].argmin()] += 1 - totals[node]
        rows = self.rows._replace(dual=self.rows.dual.copy(), age=self.rows.age.copy())
        return replace(self, columns=columns, rows=rows, regret=regret)

    def relax(self, unit: float) -> tuple[float, int]:
        """One round on the promising columns, then pricing of all; returns its bound and work."""
        columns, rows = self.columns, self.rows
        nodes = len(columns.start) - 1
        is_working = np.empty(len(self.regret), np.bool_)
        choose_working(
            columns, self.regret, unit / 2, np.empty(_WORKING_COLUMNS, np.int64), is_working
        )
        working, entries = columns.where(is_working), entries_by_node(rows, nodes)
        penalty = _PENALTY * unit / np.diff(rows.start)
        penalty[0] *= _COVERAGE_ROW_BOOST
        duals, activity = descend(working, rows, entries, penalty, _SWEEPS)
        columns.weight[is_working] = working.weight
        bound, self.regret = lagrangian(columns, rows, entries, duals)
        self.bound = max(self.bound, bound)
        rows.age[:] = np.where((duals > 1e-3 * unit) | (activity < 1.01), 0, rows.age + 1)
        rows.age[0] = 0
        pressed = np.diff(rows.start)[duals > 0].sum() / nodes
        descending = _SWEEPS * (8 * len(rows.node) + 35 * len(working.mask))
        return bound, int(descending + len(self.regret) * (6 + pressed / 5)) + 150_000

    def drop_columns_above(self, room: float) -> None:
        """Reduced-cost fixing: no plan that is still wanted can use these."""
        keep = self.regret <= room
        if not keep.all() and (smaller := self.restricted(keep)):
            self.columns, self.regret = smaller.columns, smaller.regret

    def renew_rows(self, cuts: Rows, oldest: int) -> None:
        """Drop rows that have long been slack, and add the cuts that are new."""
        kept = self.rows.where(self.rows.age <= oldest)
        firsts = np.unique(np.concatenate((kept.key, cuts.key)), return_index=True)[1]
        is_new = np.zeros(len(cuts.key), bool)
        is_new[firsts[firsts >= len(kept.key)] - len(kept.key)] = True
        self.rows = kept.joined(cuts.where(is_new))

    @property
    def size(self) -> int:
        """Roughly the bytes held."""
        return 28 * len(self.regret) + 8 * len(self.rows.node) + 40 * len(self.rows.rhs)
