"""Plans that still work when the data is a little wrong."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from glcip.analysis.payments import payments_of
from glcip.analysis.pessimism import Variant, with_margin
from glcip.analysis.shares import Share, share_of
from glcip.errors import InputError
from glcip.model.cascade import cascade
from glcip.model.instance import Instance
from glcip.model.problem import checked_gamma
from glcip.model.result import Result
from glcip.solver.api import Progress, solve

_MOST_MARGIN = 10


def solve_robust(
    instance: Instance,
    *,
    margin: Share | None = None,
    noise: Share | None = None,
    confidence: Share | None = None,
    samples: int | None = None,
    **keywords: Any,
) -> Result:
    """`glcip.solve`, with the same keywords, for data that is not known exactly.

    With a `margin`, find the cheapest plan that works for every threshold up to that share higher.
    With `noise`, as in `glcip.stress_test`, find a cheap plan whose chance of meeting the target is
    at least `confidence` (by default 95%), judged on `samples` fresh samples; it is never called
    optimal. docs/explaining.md has the details.

    >>> import glcip
    >>> instance = glcip.generate("small-world", nodes=30, degree=4, seed=1)
    >>> safe = glcip.solve_robust(instance, alpha=0.5, margin="10%")
    >>> safe.status, safe.cost >= glcip.solve(instance, alpha=0.5).cost
    ('optimal', True)
    """
    if noise is None and (confidence is not None or samples is not None):
        raise InputError("a confidence and samples need the noise that they are about")
    if noise is not None and margin is not None:
        raise InputError("give either a margin or noise, not both")
    if margin is not None:
        return _solve_with_margin(instance, share_of(margin, "the margin", _MOST_MARGIN), keywords)
    if noise is None:
        return solve(instance, **keywords)
    from glcip.analysis.noisy_solve import solve_with_noise

    wanted = share_of(0.95 if confidence is None else confidence, "the confidence")
    return solve_with_noise(instance, share_of(noise, "the noise"), wanted, samples, keywords)


def _solve_with_margin(instance: Instance, margin: Fraction, keywords: dict[str, Any]) -> Result:
    variant = with_margin(instance, margin, checked_gamma(keywords.get("gamma", 1.0)))
    on_progress: Callable[[Progress], None] | None = keywords.pop("on_progress", None)

    def report(progress: Progress) -> None:
        assert on_progress is not None
        progress = replace(progress, result=_restoring(variant, margin, progress.result))
        if not variant.is_exact:
            progress = replace(progress, lower_bound=0, gap=None, reach_bound=instance.nodes)
        on_progress(progress)

    keywords["start"] = variant.start_from(keywords.get("start"))
    result = solve(variant.instance, **keywords, on_progress=on_progress and report)
    return _restoring(variant, margin, lambda: result)()


def _restoring(
    variant: Variant, margin: Fraction, raised: Callable[[], Result]
) -> Callable[[], Result]:
    """From a result for the raised thresholds to one for the original instance."""

    def restored() -> Result:
        result, instance = raised(), variant.original
        paid, amounts = variant.amounts_of(result)
        active = len(cascade(instance, result.settings["gamma"], amounts).order)
        counts_reach = result.settings["budget"] is not None or result.status == "infeasible"
        result = replace(
            result,
            plan=payments_of(instance, paid, amounts),
            active=active,
            reach_bound=result.reach_bound if counts_reach else None,
            settings={**result.settings, "margin": float(margin)},
        )
        return result if variant.is_exact else _without_proofs(result)

    return restored


def _without_proofs(result: Result) -> Result:
    """What was proved for thresholds that were rounded up does not hold for the margin itself."""
    return replace(
        result,
        status="feasible" if result.has_plan else "unknown",
        lower_bound=None,
        gap=None,
        reach_bound=None,
        history=tuple(moment._replace(lower_bound=0) for moment in result.history),
    )
