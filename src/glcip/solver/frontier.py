"""The best plan and the best bound for every target at once."""

import itertools
import threading
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from glcip.engines.heuristics.construction import by_out_influence
from glcip.engines.limits import Limits
from glcip.engines.run import Run
from glcip.kernels.arrays import Array
from glcip.model.numbers import NEVER
from glcip.model.plan import Plan, settle
from glcip.model.problem import Problem

# A jump in reach is a tipping point from this share of the network, and this many nodes.
_LEAST_JUMP_SHARE, _LEAST_JUMP = 0.1, 3
# An attempt starts its proof afresh, so the work grows in few, long strides.
_GROWTH = 40
# Less than this would go on setting an attempt up.
_LEAST_WORK, _LEAST_SECONDS = 1e7, 0.02


class Frontier:
    """The start of a plan serves every smaller target, and a bound holds for every larger one.

    So `costs` and `bounds`, which are scaled and indexed by target, never fall.
    """

    def __init__(self, problem: Problem, grid: list[int]) -> None:
        self._everyone = by_out_influence(problem)
        self.reachable = len(self._everyone)
        self.problem = replace(problem, target=self.reachable)
        self._grid = {*grid, self.reachable}
        self.costs = np.full(problem.nodes + 1, NEVER)
        self.bounds = np.zeros(problem.nodes + 1, np.int64)
        # Activation orders by number, and for each target the number of its best.
        self._orders: dict[int, Array] = {}
        self._order_of = np.zeros(self.reachable + 1, np.int64)
        self._numbers = itertools.count()
        self._running: Run | None = None
        self._is_closed = False
        self._lock = threading.RLock()
        self.offer(self._everyone)
        # With nothing paid there is only one cascade, and to go beyond it takes a payment.
        self.bounds[self.costs > 0] = problem.cheapest_payment

    def offer(self, order: Array) -> None:
        plan = settle(self.problem, np.concatenate((order, self._everyone)))
        costs = np.concatenate(([0], np.cumsum(plan.costs[plan.order])))
        with self._lock:
            better = np.flatnonzero(costs < self.costs[: len(costs)])
            self.costs[better] = costs[better]
            self._order_of[better] = number = next(self._numbers)
            self._orders[number] = plan.order
            in_use = np.flatnonzero(np.bincount(self._order_of)).tolist()
            self._orders = {kept: self._orders[kept] for kept in in_use}

    def plan(self, target: int) -> Plan | None:
        if target > self.reachable:
            return None
        return settle(replace(self.problem, target=target), self._order(target))

    def largest_jump(self) -> tuple[int, int] | None:
        """The reach before and after the step in cost that gains most, if that is much."""
        with self._lock:
            ends = np.flatnonzero(np.diff(self.costs[: self.reachable + 1], append=NEVER))
        gains = np.diff(ends)
        if gains.max(initial=0) < max(_LEAST_JUMP, _LEAST_JUMP_SHARE * self.problem.nodes):
            return None
        step = gains.argmax()
        return int(ends[step]), int(ends[step + 1])

    def targets(self) -> list[int]:
        """The grid, and the two targets between which the cost of the largest jump is due."""
        jump = self.largest_jump()
        return sorted(self._grid | ({jump[0], jump[0] + 1} if jump else set()))

    def open_targets(self) -> list[int]:
        targets = np.array(self.targets())
        is_open = (targets <= self.reachable) & (self.bounds[targets] < self.costs[targets])
        return targets[is_open].tolist()

    def work(self, method: Callable[[Run], None], limits: Limits, seed: int, threads: int) -> None:
        """Go through the open targets from the smallest, with more work for each every time."""
        work = 3e7 + 500.0 * (self.problem.nodes + self.problem.instance.arcs)
        seeds = itertools.count(seed)
        while self.open_targets() and not limits.reached():
            target = 0
            while (waiting := self._steps_above(target)) and not limits.reached():
                target, turn = waiting[0], _turn(limits, work, len(waiting))
                self._attempt(method, target, turn, next(seeds) % 2**63, threads)
            work = min(work * _GROWTH, 1e15)

    def close(self) -> None:
        """Take what the last run has found, and nothing after that, should it be slow to stop."""
        with self._lock:
            if self._running:
                self._learn(self._running)
            self._is_closed = True

    def _steps_above(self, target: int) -> list[int]:
        """Of the open targets at each higher cost, the first: to prove it is to prove the rest."""
        waiting = np.array(self.open_targets(), np.int64)
        waiting = waiting[self.costs[waiting] > self.costs[target]]
        return waiting[np.unique(self.costs[waiting], return_index=True)[1]].tolist()

    def _order(self, target: int) -> Array:
        with self._lock:
            return self._orders[self._order_of[target]]

    def _attempt(
        self, method: Callable[[Run], None], target: int, limits: Limits, seed: int, threads: int
    ) -> None:
        run = Run(replace(self.problem, target=target), limits, seed=seed, threads=threads)
        run.offer(self._order(target))
        run.prove(self.bounds[target])
        self._running = run
        method(run)
        self._learn(run)
        self._running = None

    def _learn(self, run: Run) -> None:
        with self._lock:
            if not self._is_closed:
                above = self.bounds[run.problem.target :]
                np.maximum(above, run.bound, out=above)
                self.offer(run.order())


def _turn(limits: Limits, work: float, targets_left: int) -> Limits:
    """One target's limits: so much work, and no more than a fair share of what is left."""
    return limits.turn(
        min(work, max(limits.work_left() / targets_left, _LEAST_WORK)),
        max(limits.seconds_left() / targets_left, _LEAST_SECONDS),
    )
