"""`glcip.solve` and `glcip.solve_robust`, which choose the question."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from glcip.engines.limits import Limits
from glcip.engines.mip.mip_options import MipOptions
from glcip.errors import InputError
from glcip.model.instance import Instance
from glcip.model.numbers import Number
from glcip.model.progress import Progress
from glcip.model.result import Result
from glcip.model.shares import Share, noise_of
from glcip.questions.expected.settings import model_for, refuse
from glcip.questions.margin import WithMargin, margin_of
from glcip.questions.request import split_keywords
from glcip.solver.runner import Question, ask


def solve(
    instance: Instance,
    *,
    alpha: Share | None = None,
    gamma: Number = 1.0,
    budget: Number | None = None,
    group: str | None = None,
    group_alpha: Mapping[str, Share] | None = None,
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
    upcutoff: Number | None = None,
    start: Result | None = None,
    mip: MipOptions | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find the cheapest plan that activates a share `alpha` of the nodes (by default all).

    With a `budget` instead, find the plan within it that activates the most nodes. With a `group`
    column the share holds in every group, and with `rounds` by that round. Ctrl-C ends the
    solve and returns the best plan so far, with `interrupted` set. With `model="lt"` or `"ic"`
    the reach is an expected one, as in docs/random-models.md. docs/api.md describes each argument.

    >>> import glcip
    >>> instance = glcip.generate("small-world", nodes=30, degree=4, seed=1)
    >>> result = glcip.solve(instance, alpha=0.5, gamma=1.1, time_limit=10)
    >>> result.status, result.cost == result.lower_bound
    ('optimal', True)

    Reference: Ferreira, Pessoa and Vidal, "Influence Optimization in Networks: New Formulations
    and Valid Inequalities", arXiv:2209.13065.
    """
    return solve_robust(**locals())


def solve_robust(
    instance: Instance,
    *,
    margin: Share | None = None,
    noise: Share | None = None,
    confidence: Share | None = None,
    samples: int | None = None,
    vary: str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    **keywords: Any,
) -> Result:
    """`glcip.solve`, with the same keywords, for data that is not known exactly.

    With a `margin`, find the cheapest plan that works for every threshold up to that share higher.
    With `noise`, as in `glcip.stress_test`, find a cheap plan whose chance of meeting the target is
    at least `confidence` (by default 95%), judged on `samples` fresh samples; it is never called
    optimal. Under a budget, `target` is then the most reach found that holds with that confidence.
    docs/explaining.md has the details.

    >>> import glcip
    >>> instance = glcip.generate("small-world", nodes=30, degree=4, seed=1)
    >>> safe = glcip.solve_robust(instance, alpha=0.5, margin="10%")
    >>> safe.status, safe.cost >= glcip.solve(instance, alpha=0.5).cost
    ('optimal', True)
    """
    if model := model_for(instance, keywords):
        from glcip.questions.expected.reach import expected_reach

        robust = {"margin": margin, "noise": noise, "confidence": confidence, "samples": samples}
        refuse(model["model"], **robust, vary=vary)
        return expected_reach(instance, model, *split_keywords(keywords), on_progress)
    if noise is None and (confidence, samples, vary) != (None, None, None):
        raise InputError("a confidence, samples and vary need the noise that they are about")
    if noise is not None and margin is not None:
        raise InputError("give either a margin or noise, not both")
    request, effort = split_keywords(keywords)
    request.settings(instance, effort)
    pose: Callable[[Limits], Question[Result, Progress]]
    if margin is not None:
        pose = partial(WithMargin, instance, margin_of(margin), request, effort)
    elif noise is not None:
        from glcip.questions.confidence import WithConfidence, demand_of

        demand = demand_of(instance, noise_of(noise, vary), confidence, samples)
        pose = partial(WithConfidence, instance, demand, request, effort)
    else:
        pose = partial(request.question, instance, effort)
    return ask(pose, effort, on_progress)
