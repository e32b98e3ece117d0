"""Least cost against expected reach."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from glcip.engines.limits import Limits
from glcip.engines.sampling.chances import RandomNetwork
from glcip.engines.sampling.estimates import estimate, rounded
from glcip.engines.sampling.for_targets import ForTargets
from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.results.csv_files import write_table
from glcip.model.expectation import figure, model_words
from glcip.model.instance import Instance
from glcip.model.numbers import Number, exact, unscaled
from glcip.model.result import Result
from glcip.model.result_fields import Status
from glcip.questions.expected.reach import posed, result_for_target
from glcip.questions.request import Request
from glcip.solver.arguments import Effort
from glcip.solver.methods import Method
from glcip.solver.runner import Ending, ask
from glcip.wording import number


class ExpectedPoint(NamedTuple):
    """The cheapest seeds found for one expected reach, and what fresh samples say they reach."""

    target: float
    share: float
    cost: Number | None
    lower_bound: Number | None
    status: Status
    # The nodes that adopt whatever the luck.
    active: int | None
    expected_reach: float | None
    interval_low: float | None
    interval_high: float | None

    def cells(self) -> tuple[str, ...]:
        reach = "-", "-"
        if self.expected_reach is not None:
            ends = self.interval_low or 0, self.interval_high or 0
            reach = figure(self.expected_reach, ends), " to ".join(figure(e, ends) for e in ends)
        return (
            f"{self.share:.1%}",
            *map(number, (self.target, self.cost, self.lower_bound)),
            *reach,
            self.status,
        )


@dataclass(frozen=True, eq=False)
class ExpectedCurve:
    """As `Curve`. Each seed adds less than the one before, so there is no tipping point."""

    points: tuple[ExpectedPoint, ...]
    seconds: float
    interrupted: bool
    out_of_memory: bool
    planner: ForTargets = field(repr=False)
    settings: Mapping[str, Any] = field(repr=False)
    tipping_point: None = None

    def result(self, target: Number) -> Result:
        """The cheapest seeds found for any expected reach, with their bound."""
        share = float(exact(target, "the target")) / self.planner.network.total
        if not 0 <= rounded(share) <= 1:
            raise InputError(f"the target must be from 0 to all that there is, not {target}")
        ending = Ending(self.seconds, self.interrupted, self.out_of_memory)
        return result_for_target(self.planner, {**self.settings, "alpha": min(share, 1.0)}, ending)

    @property
    def axis_label(self) -> str:
        has_values = self.planner.network.instance.values is not None
        return f"expected reach (% of {'value' if has_values else 'nodes'})"

    def outline(self, most: int = 500) -> list[tuple[float, Number, Number]]:
        """For drawing: per cent reached, cost and bound, at many more targets than the points."""
        planner, ladder = self.planner, self.planner.ladder()
        scale = planner.network.instance.cost_scale
        shares = np.linspace(0, ladder.assured[-1], most)
        spent = np.append(0, planner.network.cost[ladder.order].cumsum())
        costs = spent[np.searchsorted(ladder.assured, shares * (1 - 1e-12))]
        return [
            (100 * at, unscaled(cost, scale), unscaled(min(planner.least_cost(at), cost), scale))
            for at, cost in zip(shares.tolist(), costs.tolist(), strict=True)
        ]

    def write(self, path: FilePath) -> None:
        """Save the points as CSV."""
        write_table(path, ExpectedPoint._fields, self.points)

    def table(self) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
        """The header and the cells, as people read them."""
        header = "share", "target", "cost", "bound", "expected reach", "95% interval", "status"
        return header, [point.cells() for point in self.points]

    def __str__(self) -> str:
        return (
            f"Least cost against expected reach, under {model_words(self.settings)}. There is no "
            "tipping point: on average, each further seed adds less. The bounds hold with "
            f"{100 * (1 - self.planner.risk):.10g}% confidence each."
        )


def expected_curve(
    instance: Instance,
    model: Mapping[str, Any],
    request: Request,
    steps: int,
    effort: Effort,
    report: Callable[[tuple[float, int, int]], None] | None,
) -> ExpectedCurve:
    return ask(partial(_Tracing, *posed(instance, model, request, effort), steps), effort, report)


class _Tracing:
    def __init__(
        self, instance: Instance, settings: Mapping[str, Any], steps: int, limits: Limits
    ) -> None:
        self._shares, self._settings = [step / steps for step in range(steps + 1)], settings
        effort = settings["epsilon"], limits, settings["seed"], settings["threads"]
        self._planner = ForTargets(RandomNetwork(instance, settings), self._shares[1:], *effort)

    def work(self, method: Method) -> None:
        self._planner.work()

    def progress(self, seconds: float) -> tuple[float, int, int]:
        return seconds, len(self._shares), len(self._shares)

    def answer(self, ending: Ending) -> ExpectedCurve:
        points = tuple(map(self._point, self._shares))
        return ExpectedCurve(points, *ending, self._planner, self._settings)

    def _point(self, share: float) -> ExpectedPoint:
        planner, network, ladder = self._planner, self._planner.network, self._planner.ladder()
        target, scale = rounded(share * network.total), network.instance.cost_scale
        if (plan := ladder.plan(share)) is None:
            status: Status = "infeasible" if ladder.is_beyond(share) else "unknown"
            return ExpectedPoint(target, share, None, None, status, None, None, None, None)
        cost, found = int(network.cost[plan.seeds].sum()), estimate(network, plan, ladder.sure)
        costs = unscaled(cost, scale), unscaled(min(planner.least_cost(share), cost), scale)
        reach = found.sure_nodes, found.reach, *found.interval
        return ExpectedPoint(target, share, costs[0], costs[1], "feasible", *reach)
