"""Best-first branch-and-cut, as an engine that yields the work of each round."""

import heapq
import itertools
import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from glcip.covering.branching import PseudoCosts, any_split, fractional_splits, heaviest_levels
from glcip.covering.columns import covering_columns
from glcip.covering.rounding import rounded_order
from glcip.covering.rows import coverage_row
from glcip.covering.separation import Effort, Separator
from glcip.covering.subproblem import Subproblem
from glcip.heuristics.random_numbers import generator
from glcip.heuristics.smoothing import typical_payment
from glcip.model.plan import order_within
from glcip.model.run import Run

_MOST_BYTES = 1_000_000_000
_MOST_SEEDS = 2000


class _Patience(NamedTuple):
    # Cutting ends when `rounds` rounds close less than `gain` of the distance to pruning.
    rounds: int
    gain: float
    # Cuts are sought from this share of the nodes, by walks of one of these lengths.
    seeds: float
    flips: tuple[int, ...]
    # A row is dropped after this many rounds of slack.
    age: int


_AT_ROOT = _Patience(15, 0.01, 1.0, (12, 25, 50), 10)
_IN_TREE = _Patience(2, 0.05, 0.6, (12,), 6)


class Tree:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._random = np.random.default_rng(run.seed)
        self._pseudo_costs = PseudoCosts()
        self._open: list[tuple[float, int, Subproblem]] = []
        self._bytes = 0
        self._tie_break = itertools.count()
        self.bound = 0.0
        self.is_at_root = True

    def rounds(self) -> Iterator[int]:
        problem = self._run.problem
        self._unit = typical_payment(problem)
        slots, columns = covering_columns(problem)
        self._separator = Separator(slots, generator(self._run.seed, 0))
        rows = coverage_row(problem.nodes, problem.target)
        root = Subproblem(columns, rows, columns.cost, 0.0).restricted(columns.cost >= 0)
        assert root is not None
        yield 60 * len(columns.mask)
        yield from self._tighten(root, _AT_ROOT)
        self.is_at_root = False
        # With arcs granted for free, a column's cost is no payment that one could branch on.
        while slots.granted.any() and not self._is_beaten(root):
            yield from self._tighten(root, _AT_ROOT)
        self._push(root)
        while self._open and self._bytes < _MOST_BYTES:
            self._report(self._open[0][0])
            parent = heapq.heappop(self._open)[2]
            self._bytes -= parent.size
            if not self._is_beaten(parent):
                yield from self._branch(parent)
        if not self._open:
            self._report(self._run.ceiling)

    def _is_beaten(self, subproblem: Subproblem) -> bool:
        return subproblem.bound > self._dearest_wanted()

    def _dearest_wanted(self) -> int:
        step = self._run.problem.cost_step
        return (self._run.ceiling - 1) // step * step

    def _report(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        self._run.prove(math.ceil(bound))

    def _push(self, subproblem: Subproblem) -> None:
        if not self._is_beaten(subproblem):
            heapq.heappush(self._open, (subproblem.bound, next(self._tie_break), subproblem))
            self._bytes += subproblem.size

    def _tighten(self, subproblem: Subproblem, patience: _Patience) -> Generator[int, None, None]:
        """Relax and cut in turn, until the subproblem is beaten or its bound stalls."""
        problem = self._run.problem
        seeds = min(math.ceil(problem.nodes * patience.seeds), _MOST_SEEDS + problem.nodes // 5)
        span = patience.rounds
        farthest = 3 * self._unit * max(1, problem.nodes / 100)
        bounds: list[float] = []
        while True:
            bound, work = subproblem.relax(self._unit)
            if patience is _AT_ROOT:
                self._report(subproblem.bound)
            yield work
            room = self._dearest_wanted() - bound
            if room < 0 or self._is_beaten(subproblem):
                return
            subproblem.drop_columns_above(room)
            bounds.append(max([bound, *bounds[-1:]]))
            gain = bounds[-1] - bounds[-1 - span] if len(bounds) > span else math.inf
            if gain <= patience.gain * min(room, farthest):
                return
            effort = Effort(
                int(self._random.choice(patience.flips)), problem.nodes - problem.target + 1
            )
            chosen = self._random.choice(problem.nodes, seeds, replace=False)
            cuts, work = self._separator.cuts(subproblem.columns, chosen, effort)
            subproblem.renew_rows(cuts, patience.age)
            yield work

    def _branch(self, parent: Subproblem) -> Iterator[int]:
        if self._run.hint is None:
            self._run.hint = rounded_order(self._run.problem, parent.columns, self._random)
        split = max(fractional_splits(parent.columns), key=self._pseudo_costs.score, default=None)
        if split is None:
            payments = heaviest_levels(parent.columns).clip(0).astype(np.int64)
            self._run.offer(order_within(self._run.problem, payments))
            split = any_split(parent.columns, parent.regret)
            # With every level fixed, the one plan left has just been tried.
            if split is None or self._is_beaten(parent):
                return
        for side, keep in enumerate(split.sides(parent.columns)):
            if child := parent.restricted(keep):
                yield from self._tighten(child, _IN_TREE)
                gain = min(child.bound, self._run.ceiling) - parent.bound
                self._pseudo_costs.record(split, side, gain)
                self._push(child)
