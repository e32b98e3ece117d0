"""Plans that work for every threshold up to a margin higher."""

from dataclasses import replace
from fractions import Fraction

from glcip.engines.limits import Limits
from glcip.engines.noise.pessimism import with_margin
from glcip.model.aim import Aim
from glcip.model.cascade import cascade
from glcip.model.instance import Instance
from glcip.model.payments import payments_of, seeds_among
from glcip.model.problem import checked_gamma
from glcip.model.progress import Progress
from glcip.model.result import Result
from glcip.model.shares import Share, share_of
from glcip.questions.request import Request
from glcip.solver.arguments import Effort
from glcip.solver.methods import Method
from glcip.solver.runner import Ending

_MOST_MARGIN = 10


def margin_of(margin: Share) -> Fraction:
    return share_of(margin, "the margin", _MOST_MARGIN)


class WithMargin:
    """Asks the same question of a copy with higher thresholds."""

    def __init__(
        self, instance: Instance, margin: Fraction, request: Request, effort: Effort, limits: Limits
    ) -> None:
        self._margin = margin
        self._variant = variant = with_margin(instance, margin, checked_gamma(request.gamma))
        request = replace(request, start=variant.start_from(request.start))
        self._raised = request.question(variant.instance, effort, limits)

    def work(self, method: Method) -> None:
        self._raised.work(method)

    def progress(self, seconds: float) -> Progress:
        raised = self._raised.progress(seconds)
        progress = replace(raised, result=lambda: self._restored(raised.result()))
        if self._variant.is_exact:
            return progress
        nodes = self._variant.original.nodes
        return replace(progress, lower_bound=0, gap=None, reach_bound=nodes, value_bound=None)

    def answer(self, ending: Ending) -> Result:
        return self._restored(self._raised.answer(ending))

    def _restored(self, result: Result) -> Result:
        """From a result for the raised thresholds to one for the original instance."""
        variant, instance = self._variant, self._variant.original
        paid, amounts = variant.original_payments(result)
        counts_reach = result.settings["budget"] is not None or result.status == "infeasible"
        plan = payments_of(instance, paid, amounts)
        aim = Aim(instance, result.settings)
        active = aim.in_time(cascade(instance, result.settings["gamma"], amounts))
        reach = aim.reach_fields(active, aim.quotas(aim.share))
        pairs = zip(reach["groups"], result.groups, strict=True)
        reach["groups"] = tuple(plain._replace(target=sure.target) for plain, sure in pairs)
        result = replace(
            result,
            plan=plan,
            seeds=seeds_among(instance, plan),
            **reach,
            value_bound=result.value_bound if counts_reach else None,
            reach_bound=result.reach_bound if counts_reach else None,
            settings={**result.settings, "margin": float(self._margin)},
        )
        return result if variant.is_exact else _without_proofs(result)


def _without_proofs(result: Result) -> Result:
    """What was proved for thresholds that were rounded up does not hold for the margin itself."""
    return replace(
        result,
        status="feasible" if result.has_plan else "unknown",
        lower_bound=None,
        gap=None,
        reach_bound=None,
        value_bound=None,
        share_bound=None,
        obstacle=None,
        history=tuple(moment._replace(lower_bound=0) for moment in result.history),
    )
