"""Raising the budget pass by pass, and handing out each pass as subtrees."""

import heapq
import itertools
import math
import threading
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from glcip.model.run import Run
from glcip.search.sparse import SparseExplorer, root
from glcip.search.subtree import Subtree

# A pass that took less work than this is followed by one that is not worth splitting.
_SPLIT_ABOVE_WORK = 10_000_000
_MOST_CAPS_HELD = 20_000_000


@dataclass(eq=False)
class _Pass:
    budget: int
    waiting: list[Subtree] = field(default_factory=list)
    running: int = 0
    work: int = 0


class Task(NamedTuple):
    """A subtree in which to look for plans that cost at most `budget`."""

    subtree: Subtree
    budget: int


class Deepening:
    """Shared by all who search. A budget becomes a bound once its every task is finished."""

    def __init__(self, run: Run, workers: int = 1) -> None:
        self._run, self._workers = run, workers
        self._splitter = SparseExplorer(run.problem)
        self._totals = _possible_totals(run)
        self._stride = max(1, run.problem.cheapest_payment // 2)
        self._passes: dict[int, _Pass] = {}
        self._newest = _Pass(run.bound - 1)
        self.bound = run.bound
        # The budget and work of each finished pass.
        self.finished: list[tuple[int, int]] = []
        self._lock = threading.Lock()

    def take(self) -> Task | None:
        """The next task, or None while the last possible pass is being finished by others."""
        with self._lock:
            while not self._newest.waiting:
                if self._run.is_settled() or self._newest.budget >= self._run.ceiling - 1:
                    return None
                self._open_pass()
            self._newest.running += 1
            return Task(self._newest.waiting.pop(), self._newest.budget)

    def finish(self, task: Task, work: int) -> None:
        """Report that the task's subtree holds no plan within its budget and under the ceiling."""
        with self._lock:
            its_pass = self._passes[task.budget]
            its_pass.running -= 1
            its_pass.work += work
            self._close_if_done(its_pass)

    def _open_pass(self) -> None:
        budget = self._next_budget()
        self._newest = self._passes[budget] = _Pass(budget, self._split(budget))
        self._close_if_done(self._newest)

    def _close_if_done(self, its_pass: _Pass) -> None:
        if its_pass.waiting or its_pass.running:
            return
        if self.finished and its_pass.work < 2 * self.finished[-1][1]:
            self._stride += self._stride // 2 + 1
        elif self.finished and its_pass.work > 6 * self.finished[-1][1]:
            self._stride = max(1, self._stride * 2 // 3)
        self.finished.append((its_pass.budget, its_pass.work))
        self.bound = max(self.bound, self._total_above(its_pass.budget))
        self._run.prove(self.bound)

    def _next_budget(self) -> int:
        least = self._total_above(self._newest.budget)
        budget = self._total_above(max(least, self._newest.budget + self._stride)) - 1
        last = self._run.ceiling - 1
        return last if budget + self._stride // 2 >= last else budget

    def _total_above(self, budget: int) -> int:
        """The least cost above the budget that some plan could have."""
        if higher := self._totals >> (budget + 1):
            return budget + (higher & -higher).bit_length()
        step = self._run.problem.cost_step
        return (budget // step + 1) * step

    def _split(self, budget: int) -> list[Subtree]:
        """Split the largest subtree until none is likely to keep the others waiting."""
        problem = self._run.problem
        whole = root(problem)
        if self._workers == 1 or not self.finished or self.finished[-1][1] < _SPLIT_ABOVE_WORK:
            return [whole]
        tie_break = itertools.count()
        heap = [(0.0, next(tie_break), whole)]
        for _ in range(12 * self._workers):
            if not heap or (len(heap) + problem.nodes) * problem.nodes > _MOST_CAPS_HELD:
                break
            largest = heapq.heappop(heap)[2]
            for child in self._splitter.children(largest, budget):
                heapq.heappush(heap, (-self._log_size(child, budget), next(tie_break), child))
        return [subtree for *_, subtree in sorted(heap, reverse=True)]

    def _log_size(self, subtree: Subtree, budget: int) -> float:
        """A rough guess: the ways to spend what is left on the nodes that are not capped."""
        cheapest = self._run.problem.cheapest_payment
        payments = min((budget - subtree.spent) / cheapest, len(subtree.caps))
        choices = 1 + np.count_nonzero(subtree.caps > cheapest) / 4
        return (
            math.lgamma(choices + payments + 1) - math.lgamma(payments + 1) - math.lgamma(choices)
        )


def _possible_totals(run: Run, span: int = 4096) -> int:
    """A bit for each sum of prices below `span`; none where prices are too many to tell."""
    prices = run.problem.prices
    costs = np.unique(prices.cost).tolist()
    if prices.unit_cost.any() or len(costs) > 64:
        return 0
    totals = 1
    for cost in costs:
        while cost < span:
            totals = (totals | totals << cost) & ((1 << span) - 1)
            cost *= 2
    return totals
