"""`glcip.solve`."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from glcip.errors import InputError
from glcip.mip.options import MipOptions
from glcip.model.cascade import cascade
from glcip.model.instance import Instance
from glcip.model.numbers import NEVER, Number, exact, unscaled
from glcip.model.problem import Problem, checked_gamma, target_of
from glcip.model.result import Result
from glcip.model.run import Limits, Run
from glcip.solver.arguments import limit_of, optional, thread_count, whole
from glcip.solver.methods import method_named
from glcip.solver.mip_methods import MIP_METHODS
from glcip.solver.questions import LeastCost, MostReach, Question
from glcip.solver.reporting import amounts_of, gap_of, result_of
from glcip.solver.supervision import supervise


@dataclass(frozen=True)
class Progress:
    """A solve so far. `result()` builds what it would return now, which takes a replay."""

    seconds: float
    cost: Number | None
    lower_bound: Number
    gap: float | None
    active: int
    reach_bound: int
    result: Callable[[], Result] = field(repr=False, compare=False)


def solve(
    instance: Instance,
    *,
    alpha: Number | None = None,
    gamma: Number = 1.0,
    budget: Number | None = None,
    method: str = "auto",
    time_limit: float | None = 60,
    work_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    upcutoff: Number | None = None,
    start: Result | None = None,
    mip: MipOptions | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find the cheapest plan that activates a share `alpha` of the nodes (by default all).

    With a `budget` instead, find the plan within it that activates the most nodes. Ctrl-C ends the
    solve and returns the best plan so far, with `interrupted` set. docs/api.md describes each
    argument.

    >>> import glcip
    >>> instance = glcip.generate("small-world", nodes=30, degree=4, seed=1)
    >>> result = glcip.solve(instance, alpha=0.5, gamma=1.1, time_limit=10)
    >>> result.status, result.cost == result.lower_bound
    ('optimal', True)

    Reference: Ferreira, Pessoa and Vidal, "Influence Optimization in Networks: New Formulations
    and Valid Inequalities", arXiv:2209.13065.
    """
    if budget is not None and (alpha is not None or upcutoff is not None):
        raise InputError("a budget asks for the most reach, so it goes without alpha and upcutoff")
    alpha = 1.0 if alpha is None else alpha
    target = target_of(alpha, instance.nodes)
    threads = thread_count(threads)
    settings = {
        "alpha": float(alpha) if budget is None else None,
        "gamma": checked_gamma(gamma),
        "budget": optional(budget, "the budget"),
        "method": method,
        "time_limit": optional(None if time_limit == math.inf else time_limit, "the time limit"),
        "work_limit": optional(work_limit, "the work limit"),
        "threads": threads,
        "seed": whole(seed, "the seed", 0, 2**63),
        "upcutoff": optional(upcutoff, "the cutoff"),
        "read": dict(instance.read_options),
    }
    if budget is not None and mip and mip.export_model is not None:
        raise InputError("a budget takes one model for each target tried; export one with alpha")
    if method in MIP_METHODS:
        settings["mip"] = (mip or MipOptions()).recorded()
    chosen = method_named(method, mip, scheduler)
    chosen.warm_up()

    limits = Limits(limit_of(time_limit, "the time limit"), limit_of(work_limit, "work") * 1e9)
    problem = Problem.of(instance, gamma, target)
    cutoff = NEVER if upcutoff is None else math.ceil(exact(upcutoff, "") * instance.cost_scale)
    run = Run(problem, limits, seed=int(seed), threads=threads, cutoff=min(cutoff, NEVER))
    order = (
        None if start is None else cascade(instance, gamma, amounts_of(instance, start.plan)).order
    )
    question: Question
    if budget is None:
        question = LeastCost(run, order)
    else:
        question = MostReach(run, order, math.floor(exact(budget, "") * instance.cost_scale))

    if (setting_up := limits.elapsed()) > 0.1:
        # Building the result will take a few cascades, as this did; on large networks that counts.
        limits.seconds -= min(1.5 * setting_up, limits.seconds / 2)

    def report() -> None:
        if on_progress is None:
            return
        standing, seconds = question.standing(), limits.elapsed()
        plan = standing.plan
        progress = Progress(
            seconds=seconds,
            cost=None if plan is None else unscaled(plan.cost, instance.cost_scale),
            lower_bound=unscaled(standing.bound, instance.cost_scale),
            gap=gap_of(standing, budget is not None),
            active=0 if plan is None else len(plan.order),
            reach_bound=standing.reach_bound,
            result=lambda: result_of(problem, standing, settings, seconds),
        )
        on_progress(progress)

    interrupted = supervise(lambda: question.work(chosen.solve), limits, report)
    result = result_of(problem, question.standing(), settings, limits.elapsed(), interrupted)
    chosen.finish(problem)
    return result
