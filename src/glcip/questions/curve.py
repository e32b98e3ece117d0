"""Least cost against reach."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from glcip.engines.limits import Limits
from glcip.io.files import FilePath
from glcip.io.results.csv_files import write_table
from glcip.model.instance import Instance
from glcip.model.numbers import Number, unscaled
from glcip.model.problem import Problem
from glcip.model.result import Result
from glcip.model.result_fields import Status
from glcip.questions.request import order_of_result
from glcip.solver.arguments import Effort, whole
from glcip.solver.frontier import Frontier
from glcip.solver.methods import Method
from glcip.solver.reporting import Standing, result_of
from glcip.solver.runner import Ending, ask
from glcip.wording import number, percent


class CurvePoint(NamedTuple):
    """The best plan for one target: its cost, and the `active` nodes that it really reaches."""

    target: int
    share: float
    cost: Number | None
    lower_bound: Number | None
    status: Status
    active: int | None


class TippingPoint(NamedTuple):
    """Where the best plans' reach jumps most: from `before` nodes to `after`, at this cost."""

    cost: Number
    before: int
    after: int


@dataclass(frozen=True, eq=False)
class Curve:
    """Public are `points`, `tipping_point`, `seconds`, `interrupted`, `result` and `write`."""

    points: tuple[CurvePoint, ...]
    tipping_point: TippingPoint | None
    seconds: float
    interrupted: bool
    out_of_memory: bool
    frontier: Frontier = field(repr=False)
    settings: dict[str, Any] = field(repr=False)

    def result(self, target: int) -> Result:
        """The best plan found for any number of nodes, with its bound."""
        frontier = self.frontier
        target = whole(target, "the target", 0, frontier.problem.nodes)
        plan, bound = frontier.plan(target), int(frontier.bounds[target])
        standing = Standing(plan, bound, target, frontier.reachable, [], {})
        # Rounded down, so that the share asks for exactly this target.
        settings = {"alpha": target * 10**12 // frontier.problem.nodes / 1e12, **self.settings}
        ending = Ending(self.seconds, self.interrupted, self.out_of_memory)
        return result_of(frontier.problem, standing, settings, ending)

    def outline(self, most: int = 500) -> list[tuple[float, Number, Number]]:
        """For drawing: per cent reached, cost and bound, at many more targets than the points."""
        frontier, scale = self.frontier, self.frontier.problem.instance.cost_scale
        spaced = np.linspace(0, frontier.reachable, most).round().astype(int).tolist()
        tip = self.tipping_point
        return [
            (
                100 * target / frontier.problem.nodes,
                unscaled(frontier.costs[target], scale),
                unscaled(frontier.bounds[target], scale),
            )
            for target in sorted({*spaced, *((tip.before, tip.after) if tip else ())})
        ]

    def write(self, path: FilePath) -> None:
        """Save the points as CSV."""
        write_table(path, CurvePoint._fields, self.points)

    def __str__(self) -> str:
        tip, nodes = self.tipping_point, self.frontier.problem.nodes
        proved = sum(point.status != "feasible" for point in self.points)
        tally = f"Points proved: {proved} of {len(self.points)}."
        if tip is None:
            return f"There is no tipping point: reach grows with cost in small steps. {tally}"
        return (
            f"Tipping point: at a cost of {number(tip.cost)}, the reach of the best plans jumps "
            f"from {tip.before:,} to {tip.after:,} nodes ({percent(tip.before / nodes)} to "
            f"{percent(tip.after / nodes)}). {tally}"
        )


def curve(
    instance: Instance,
    *,
    gamma: Number = 1.0,
    points: int = 21,
    method: str = "auto",
    time_limit: float | None = 60,
    work_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    start: Result | None = None,
    on_progress: Callable[[float, int, int], None] | None = None,
) -> Curve:
    """Find the least cost of evenly spaced targets, from no node to all, and the tipping point.

    The limits are for the whole curve, and Ctrl-C returns it as it stands. `on_progress` is told
    the seconds spent, the points still open, and the number of points.

    >>> import glcip
    >>> instance = glcip.generate("small-world", nodes=30, degree=4, seed=1)
    >>> glcip.curve(instance).result(15).cost == glcip.solve(instance, alpha=0.5).cost
    True
    """
    effort = Effort(
        method=method, time_limit=time_limit, work_limit=work_limit, threads=threads, seed=seed
    )
    steps = min(whole(points, "the number of points", 2, 10**6) - 1, instance.nodes)
    report = None if on_progress is None else lambda news: on_progress(*news)
    return ask(partial(_Tracing, instance, gamma, steps, start, effort), effort, report)


class _Tracing:
    def __init__(
        self,
        instance: Instance,
        gamma: Number,
        steps: int,
        start: Result | None,
        effort: Effort,
        limits: Limits,
    ) -> None:
        nodes = instance.nodes
        self._whole = effort.run(Problem.of(instance, gamma, nodes), limits)
        grid = [-(-step * nodes // steps) for step in range(steps + 1)]
        self._frontier = Frontier(self._whole.problem, grid)
        if (order := order_of_result(self._whole.problem, start)) is not None:
            self._frontier.offer(order)
        self._settings = {
            "gamma": self._whole.problem.gamma,
            "budget": None,
            "method": effort.method,
            "read": dict(instance.read_options),
        }

    def work(self, method: Method) -> None:
        whole = self._whole
        self._frontier.work(method.solve, whole.limits, whole.seed, whole.threads)

    def progress(self, seconds: float) -> tuple[float, int, int]:
        return seconds, len(self._frontier.open_targets()), len(self._frontier.targets())

    def answer(self, ending: Ending) -> Curve:
        frontier = self._frontier
        frontier.close()
        found = tuple(_point(frontier, target) for target in frontier.targets())
        return Curve(found, _tipping_point(frontier), *ending, frontier, self._settings)


def _point(frontier: Frontier, target: int) -> CurvePoint:
    share, scale = target / frontier.problem.nodes, frontier.problem.instance.cost_scale
    if target > frontier.reachable:
        return CurvePoint(target, share, None, None, "infeasible", None)
    cost, bound = frontier.costs[target], frontier.bounds[target]
    status: Status = "optimal" if cost == bound else "feasible"
    active = int(np.searchsorted(frontier.costs, cost, side="right")) - 1
    return CurvePoint(target, share, unscaled(cost, scale), unscaled(bound, scale), status, active)


def _tipping_point(frontier: Frontier) -> TippingPoint | None:
    if (jump := frontier.largest_jump()) is None:
        return None
    cost = unscaled(frontier.costs[jump[1]], frontier.problem.instance.cost_scale)
    return TippingPoint(cost, *jump)
