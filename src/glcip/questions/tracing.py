"""The two ways in which a curve is traced. Both speak of shares and scaled costs."""

import itertools
from fractions import Fraction
from typing import Protocol

from glcip.engines.limits import Limits
from glcip.kernels.arrays import Array
from glcip.model.aim import Aim
from glcip.model.cascade import cascade
from glcip.model.plan import Plan
from glcip.solver.frontier import Frontier
from glcip.solver.ladder import Ladder
from glcip.solver.methods import Method

# A jump is a tipping point from this share, and this many average nodes.
_LEAST_JUMP_SHARE, _LEAST_JUMP = Fraction(1, 10), 3
# The first work for a share, in all and for each node and arc. Each attempt starts its proof
# afresh, so the work grows in few, long strides.
_FIRST_WORK, _FIRST_WORK_PER_ARC, _GROWTH = 1e7, 300, 10


class Tracer(Protocol):
    reachable: Fraction

    def plan(self, share: Fraction) -> Plan | None: ...

    def cost(self, share: Fraction) -> int: ...

    def bound(self, share: Fraction) -> int: ...

    def active(self, share: Fraction) -> int:
        """The nodes that the best plan for a reachable share activates."""

    def shares(self) -> list[Fraction]:
        """The grid, the most that can be reached, and both sides of the largest jump's cost."""

    def largest_jump(self) -> tuple[Fraction, Fraction] | None: ...

    def keep_start(self, amounts: Array) -> None: ...

    def work(self, method: Method, limits: Limits) -> None: ...

    def close(self) -> None:
        """Take what the last run has found."""


def tracer_for(aim: Aim, grid: list[Fraction], seed: int, threads: int) -> Tracer:
    has_prefixes = not aim.sizes and aim.rounds is None and aim.total > 0
    return (_ByPrefixes if has_prefixes else _ByPlans)(aim, grid, seed, threads)


class _ByPrefixes:
    """Each plan found is one for every smaller share too, at the cost of its start."""

    def __init__(self, aim: Aim, grid: list[Fraction], seed: int, threads: int) -> None:
        self._aim, self._seed, self._threads = aim, seed, threads
        self._frontier = Frontier(aim.problem(), [aim.target(share) for share in grid])
        self.reachable = Fraction(self._frontier.reachable, aim.total)

    def plan(self, share: Fraction) -> Plan | None:
        return self._frontier.plan(self._aim.target(share))

    def cost(self, share: Fraction) -> int:
        return self._frontier.cost(self._aim.target(share))

    def bound(self, share: Fraction) -> int:
        return self._frontier.bound(self._aim.target(share))

    def active(self, share: Fraction) -> int:
        plan = self.plan(share) if self._aim.has_values else None
        return self._frontier.reach(self.cost(share)) if plan is None else len(plan.order)

    def shares(self) -> list[Fraction]:
        return [Fraction(target, self._aim.total) for target in self._frontier.targets()]

    def largest_jump(self) -> tuple[Fraction, Fraction] | None:
        jump, total = self._frontier.largest_jump(), self._aim.total
        return jump and (Fraction(jump[0], total), Fraction(jump[1], total))

    def keep_start(self, amounts: Array) -> None:
        problem = self._frontier.problem
        self._frontier.offer(cascade(problem.instance, problem.gamma, amounts).order)

    def work(self, method: Method, limits: Limits) -> None:
        self._frontier.work(method.solve, limits, self._seed, self._threads)

    def close(self) -> None:
        self._frontier.close()


class _ByPlans(Ladder):
    """With groups or a deadline, each share needs a plan of its own."""

    def __init__(self, aim: Aim, grid: list[Fraction], seed: int, threads: int) -> None:
        super().__init__(aim, seed, threads)
        self._grid = [*grid, self.reachable]

    def active(self, share: Fraction) -> int:
        return 0 if (plan := self.plan(share)) is None else len(plan.order)

    def shares(self) -> list[Fraction]:
        jump, aim = self.largest_jump(), self.aim
        shares = sorted([*self._grid, *((jump[0], aim.share_above(jump[0])) if jump else ())])
        return list({aim.target(share): share for share in shares}.values())

    def largest_jump(self) -> tuple[Fraction, Fraction] | None:
        steps = itertools.pairwise(self.shares_reached())
        jump = max(steps, key=lambda step: step[1] - step[0], default=None)
        least = max(
            _LEAST_JUMP_SHARE,
            Fraction(_LEAST_JUMP * max(1, len(self.aim.sizes)), self.problem.nodes),
        )
        # Between two points of the grid, all that is known may be that nothing was tried.
        is_jump = (
            jump and jump[1] - jump[0] >= least and self.was_tried(jump[0], jump[1] - least / 2)
        )
        return jump if is_jump else None

    def work(self, method: Method, limits: Limits) -> None:
        work = _FIRST_WORK + _FIRST_WORK_PER_ARC * (self.problem.nodes + self.aim.instance.arcs)
        while (waiting := open_shares(self)) and not limits.reached():
            # The largest first, since its plan serves all others.
            for done, share in enumerate([waiting[-1], *waiting[:-1]]):
                if self.bound(share) < self.cost(share) and not limits.reached():
                    left = len(waiting) - done
                    turn = limits.turn(
                        min(work, limits.work_left() / left + 1), limits.seconds_left() / left
                    )
                    self.attempt(method, share, turn)
            work = min(work * _GROWTH, 1e15)

    def close(self) -> None:
        self.catch_up()


def open_shares(tracer: Tracer) -> list[Fraction]:
    reachable = (share for share in tracer.shares() if share <= tracer.reachable)
    return [share for share in reachable if tracer.bound(share) < tracer.cost(share)]
