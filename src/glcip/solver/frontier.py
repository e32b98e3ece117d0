"""The best plan and the best bound for every target at once."""

import itertools
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from glcip.engines.heuristics.construction import by_out_influence
from glcip.engines.heuristics.improvers import is_small
from glcip.engines.limits import Limits
from glcip.engines.run import Run
from glcip.kernels.arrays import Array
from glcip.model.numbers import NEVER
from glcip.model.plan import Plan, settle
from glcip.model.problem import Problem
from glcip.solver.targets import Targets

# A jump in reach is a tipping point from this share of the network, and this many average nodes.
_LEAST_JUMP_SHARE, _LEAST_JUMP = 0.1, 3
# An attempt starts its proof afresh, so the work grows in few, long strides.
_GROWTH = 40
_FIRST_WORK, _FIRST_WORK_PER_ARC = 3e7, 500
# Less than this would go on setting an attempt up.
_LEAST_WORK, _LEAST_SECONDS = 1e7, 0.02


class Passes(NamedTuple):
    """A pass's targets, each with the number that share the time left; and how work grows."""

    targets: Callable[[], Iterator[tuple[int, float]]]
    growth: float


class _Steps(NamedTuple):
    """The plans that no other beats, by rising reach and cost, with their orders' numbers."""

    reach: Array
    cost: Array
    number: Array


class Frontier:
    """The start of a plan serves every smaller target, and a bound holds for every larger one.

    So `cost` and `bound`, which are scaled, never fall.
    """

    def __init__(self, problem: Problem, grid: list[int]) -> None:
        self.scale = Targets(problem)
        self._everyone = by_out_influence(problem)
        self.reachable = int(self.scale.met_along(self._everyone)[-1])
        self.problem = self.scale.problem_at(max(self.reachable, 0))
        self._grid = {*grid, max(self.reachable, 0)}
        self._steps = _Steps(*np.zeros((3, 0), np.int64))
        self._orders: dict[int, Array] = {}
        self._numbers = itertools.count()
        self._running: tuple[int, Run] | None = None
        self._is_closed = False
        self._lock = threading.RLock()
        self.offer(self._everyone)
        # With nothing paid there is only one cascade, and to go beyond it takes a payment.
        self._bounds = {self.reach(0) + 1: problem.cheapest_payment}

    def cost(self, target: int) -> int:
        steps = self._steps
        step = np.searchsorted(steps.reach, target)
        return int(steps.cost[step]) if step < len(steps.cost) else NEVER

    def bound(self, target: int) -> int:
        with self._lock:
            return max((bound for at, bound in self._bounds.items() if at <= target), default=0)

    def reach(self, cost: int) -> int:
        """The highest target that is met at this cost, or -1."""
        steps = self._steps
        affordable = np.searchsorted(steps.cost, cost, side="right")
        return int(steps.reach[affordable - 1]) if affordable else -1

    def best_buy(self, most: int) -> int:
        """Of the targets that cost something up to this, the highest for its cost; or -1."""
        reach, cost, _ = self._steps
        steps = np.flatnonzero((cost > 0) & (cost <= min(most, NEVER)))
        return int(reach[steps[np.argmax(reach[steps] / cost[steps])]]) if len(steps) else -1

    def offer(self, order: Array) -> None:
        plan = settle(self.problem, np.concatenate((order, self._everyone)))
        costs = np.concatenate(([0], np.cumsum(plan.costs[plan.order])))
        ends = np.flatnonzero(np.diff(costs, append=NEVER))
        reaches = self.scale.met_along(plan.order)[ends]
        with self._lock:
            number = next(self._numbers)
            self._orders[number] = plan.order
            offered = (reaches, costs[ends], np.full(len(ends), number))
            self._steps = _unbeaten(np.concatenate((self._steps, offered), axis=1))
            in_use = np.flatnonzero(np.bincount(self._steps.number)).tolist()
            self._orders = {kept: self._orders[kept] for kept in in_use}

    def order(self, target: int) -> Array:
        """The best activation order for a reachable target. It goes on beyond it."""
        with self._lock:
            return self._orders[self._steps.number[np.searchsorted(self._steps.reach, target)]]

    def plan(self, target: int) -> Plan | None:
        if target > self.reachable:
            return None
        return settle(self.scale.problem_at(target), self.order(target))

    def largest_jump(self) -> tuple[int, int] | None:
        """The reach before and after the step in cost that gains most, if that is much."""
        ends = self._steps.reach
        gains = np.diff(ends)
        least = max(_LEAST_JUMP / self.problem.nodes, _LEAST_JUMP_SHARE) * self.scale.problem.target
        if gains.max(initial=0) < max(round(least, 6), 1):
            return None
        step = gains.argmax()
        return int(ends[step]), int(ends[step + 1])

    def targets(self) -> list[int]:
        """The grid, and the two targets between which the cost of the largest jump is due."""
        jump = self.largest_jump()
        return sorted(self._grid | ({jump[0], jump[0] + 1} if jump else set()))

    def open_targets(self) -> list[int]:
        return [target for target in self.targets() if self._is_open(target)]

    def work(self, method: Callable[[Run], None], limits: Limits, seed: int, threads: int) -> None:
        """Go through the open targets from the smallest, with more work for each every time."""
        passes = Passes(self._open_in_turn, _GROWTH)
        for run in self.attempts(passes, limits, seed, threads=threads):
            method(run)

    def attempts(self, passes: Passes, limits: Limits, seed: int, **options: int) -> Iterator[Run]:
        """Runs for the caller to work on, until a pass has no target. The options are a `Run`'s."""
        work = _FIRST_WORK + _FIRST_WORK_PER_ARC * (self.problem.nodes + self.problem.instance.arcs)
        seeds, target = itertools.count(seed), 0
        while target >= 0:
            target = -1
            for target, sharing in passes.targets():
                if limits.reached():
                    return
                turn, its_seed = _turn(limits, work, sharing), next(seeds) % 2**63
                with self._attempt(target, turn, seed=its_seed, **options) as run:
                    if not run.is_settled():
                        yield run
            work = min(work * passes.growth, 1e15)

    @contextmanager
    def _attempt(self, target: int, limits: Limits, **options: int) -> Iterator[Run]:
        """A run that starts from all that is known, and is learnt from."""
        run = Run(self.scale.problem_at(target), limits, **options)
        run.offer(self.order(target))
        run.prove(self.bound(target))
        self._running = target, run
        yield run
        self._learn(target, run)
        self._running = None

    def close(self) -> None:
        """Take what the last run has found, and nothing after that, should it be slow to stop."""
        with self._lock:
            if running := self._running:
                self._learn(*running)
            self._is_closed = True

    def _is_open(self, target: int) -> bool:
        return target <= self.reachable and self.bound(target) < self.cost(target)

    def _open_in_turn(self) -> Iterator[tuple[int, float]]:
        """Of the open targets at each higher cost, the first: to prove it is to prove the rest.

        Where proofs are far off, the last gets the others' time, since its plan serves them all.
        """
        target = -1
        while steps := self._steps_above(target):
            (target, *others), count = steps[0], sum(map(len, steps))
            if is_small(self.problem):
                yield target, len(steps)
                continue
            yield target, count
            if others:
                yield (target := others[-1]), (count - 1) / len(others)

    def _steps_above(self, target: int) -> list[list[int]]:
        """The open targets that cost more than this one, by cost."""
        cost = self.cost(target) if target >= 0 else 0
        steps = itertools.groupby(self.open_targets(), self.cost)
        return [list(targets) for its_cost, targets in steps if its_cost > cost]

    def _learn(self, target: int, run: Run) -> None:
        with self._lock:
            if not self._is_closed:
                self._bounds[target] = max(run.bound, self.bound(target))
                self.offer(run.order())


def _unbeaten(steps: Array) -> _Steps:
    steps = steps[:, np.argsort(steps[1], kind="stable")]
    steps = steps[:, np.diff(np.maximum.accumulate(steps[0]), prepend=-1) > 0]
    return _Steps(*np.ascontiguousarray(steps[:, np.diff(steps[1], append=NEVER) > 0]))


def _turn(limits: Limits, work: float, targets_left: float) -> Limits:
    """One target's limits: so much work, and no more than a fair share of what is left."""
    seconds = max(limits.seconds_left() / targets_left, _LEAST_SECONDS)
    fair = max(limits.work_expected() / targets_left, _LEAST_WORK)
    return limits.turn(min(work, fair), seconds)
