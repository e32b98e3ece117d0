"""Least cost against reach."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, cast

from glcip.engines.limits import Limits
from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.results.csv_files import write_table
from glcip.model.aim import Aim
from glcip.model.instance import Instance
from glcip.model.numbers import Number, exact, unscaled
from glcip.model.problem import Problem
from glcip.model.result import Result
from glcip.model.result_fields import Status
from glcip.model.shares import Share
from glcip.questions.expected.settings import model_for
from glcip.questions.least_cost import LeastCost
from glcip.questions.request import Request, amounts_of_start
from glcip.questions.tracing import Tracer, open_shares, tracer_for
from glcip.solver.arguments import Effort, whole
from glcip.solver.methods import Method
from glcip.solver.reporting import result_of
from glcip.solver.runner import Ending, ask
from glcip.wording import number, percent


class CurvePoint(NamedTuple):
    """The best plan for one target: its cost, and the `active` nodes that it really reaches.

    The target is a value where nodes have one. With groups, it is the sum of theirs at `share`.
    """

    target: Number
    share: float
    cost: Number | None
    lower_bound: Number | None
    status: Status
    active: int | None


class TippingPoint(NamedTuple):
    """Where the best plans' reach jumps most: from `before` nodes to `after`, at this cost."""

    cost: Number
    before: Number
    after: Number


@dataclass(frozen=True, eq=False)
class Curve:
    """Public are `points`, `tipping_point`, `seconds`, `interrupted`, `result` and `write`."""

    points: tuple[CurvePoint, ...]
    tipping_point: TippingPoint | None
    seconds: float
    interrupted: bool
    out_of_memory: bool
    tracing: "_Tracing" = field(repr=False)

    def result(self, target: Number) -> Result:
        """The best plan found for any target, with its bound."""
        aim, tracer = self.tracing.aim, self.tracing.tracer
        if aim.has_values:
            worth = math.ceil(exact(target, "the target") * aim.instance.value_scale)
            if not 0 <= worth <= aim.target(Fraction(1)):
                raise InputError(f"the target must be from 0 to the total value, not {target}")
        else:
            worth = whole(target, "the target", 0, aim.target(Fraction(1)))  # type: ignore[arg-type]
        share = aim.share_of(worth)
        # Rounded down, so that the share asks for exactly this target.
        settings = {**aim.settings, "alpha": math.floor(share * 10**15) / 1e15}
        problem, ending = (
            self.tracing.problem_at(share),
            Ending(self.seconds, self.interrupted, self.out_of_memory),
        )
        standing = LeastCost(Effort().run(problem, Limits()), settings, None).standing()
        standing = standing._replace(plan=tracer.plan(share), bound=tracer.bound(share), history=[])
        return result_of(problem, standing, settings, ending)

    @property
    def axis_label(self) -> str:
        aim = self.tracing.aim
        whose = f"every {aim.settings['group']}" if aim.sizes else "nodes"
        of_what = f"value{f' of {whose}' * bool(aim.sizes)}" if aim.has_values else whose
        return f"reach{'' if aim.rounds is None else f' by round {aim.rounds}'} (% of {of_what})"

    def outline(self, most: int = 500) -> list[tuple[float, Number, Number]]:
        """For drawing: per cent reached, cost and bound, at many more targets than the points."""
        aim, tracer = self.tracing.aim, self.tracing.tracer
        spaced = {tracer.reachable * step / max(most - 1, 1) for step in range(most)}
        if not aim.sizes:
            spaced = {aim.share_of(aim.target(share)) for share in spaced}
        scale = aim.instance.cost_scale
        return [
            (float(100 * at), unscaled(tracer.cost(at), scale), unscaled(tracer.bound(at), scale))
            for at in sorted({*spaced, *(tracer.largest_jump() or ())})
        ]

    def write(self, path: FilePath) -> None:
        """Save the points as CSV."""
        write_table(path, CurvePoint._fields, self.points)

    def __str__(self) -> str:
        tip, aim = self.tipping_point, self.tracing.aim
        proved = sum(point.status != "feasible" for point in self.points)
        tally = f"Points proved: {proved} of {len(self.points)}."
        if tip is None or (jump := self.tracing.tracer.largest_jump()) is None:
            return f"There is no tipping point: reach grows with cost in small steps. {tally}"
        shares = " to ".join(percent(float(share)) for share in jump)
        unit = "in value" if aim.has_values else "nodes"
        span = f"{number(tip.before)} to {number(tip.after)} {unit} ({shares})"
        if aim.sizes:
            span = f"{shares} of every {aim.settings['group']}"
        return (
            f"Tipping point: at a cost of {number(tip.cost)}, the reach of the best plans jumps "
            f"from {span}. {tally}"
        )


def curve(
    instance: Instance,
    *,
    gamma: Number = 1.0,
    points: int = 21,
    group: str | None = None,
    rounds: int | None = None,
    model: str | None = None,
    probability: Share | None = None,
    rescale: bool = False,
    epsilon: Share | None = None,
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
    the seconds spent, the points still open, and the number of points. With a `group`, each
    share holds in every group; with `rounds`, by that round.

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
    request = Request(gamma=gamma, group=group, rounds=rounds, start=start)
    chance = {"model": model, "probability": probability, "rescale": rescale, "epsilon": epsilon}
    if settings := model_for(instance, chance):
        from glcip.questions.expected.curve import expected_curve

        return cast(Curve, expected_curve(instance, settings, request, steps, effort, report))
    return ask(partial(_Tracing, instance, request, steps, effort), effort, report)


class _Tracing:
    def __init__(
        self, instance: Instance, request: Request, steps: int, effort: Effort, limits: Limits
    ) -> None:
        settings: dict[str, Any] = request.settings(instance, effort)
        kept = ("alpha", "gamma", "budget", "method", "read", "group", "rounds")
        self.aim = aim = Aim(instance, {name: settings[name] for name in kept if name in settings})
        grid = [Fraction(step, steps) for step in range(steps + 1)]
        seed, threads = effort.recorded["seed"], effort.recorded["threads"]
        self.tracer: Tracer = tracer_for(aim, grid, seed, threads)
        self._limits = limits
        if (start := amounts_of_start(instance, request.start)) is not None:
            self.tracer.keep_start(start)

    def problem_at(self, share: Fraction) -> Problem:
        return self.aim.at(self.aim.problem(), share)

    def work(self, method: Method) -> None:
        self.tracer.work(method, self._limits)

    def progress(self, seconds: float) -> tuple[float, int, int]:
        return seconds, len(open_shares(self.tracer)), len(self.tracer.shares())

    def answer(self, ending: Ending) -> Curve:
        self.tracer.close()
        points = tuple(map(self._point, self.tracer.shares()))
        return Curve(points, self._tipping_point(), *ending, self)

    def _point(self, share: Fraction) -> CurvePoint:
        aim, tracer, scale = self.aim, self.tracer, self.aim.instance.cost_scale
        target = aim.unscaled(aim.target(share))
        if share > tracer.reachable:
            return CurvePoint(target, float(share), None, None, "infeasible", None)
        cost, bound = tracer.cost(share), tracer.bound(share)
        status: Status = "optimal" if cost == bound else "feasible"
        costs = unscaled(cost, scale), unscaled(bound, scale)
        return CurvePoint(target, float(share), *costs, status, tracer.active(share))

    def _tipping_point(self) -> TippingPoint | None:
        if (jump := self.tracer.largest_jump()) is None:
            return None
        aim, cost = self.aim, self.tracer.cost(jump[1])
        before, after = (aim.unscaled(aim.target(share)) for share in jump)
        return TippingPoint(unscaled(cost, aim.instance.cost_scale), before, after)
