"""One question, on which every strategy is run and judged alike."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from glcip.engines.noise.pessimism import Variant, with_margin
from glcip.explain.comparing.fair_run import pay_down
from glcip.explain.comparing.standings import Row
from glcip.kernels.arrays import Array
from glcip.model.aim import Aim
from glcip.model.cascade import cascade
from glcip.model.goal import Twists
from glcip.model.instance import Instance
from glcip.model.numbers import unscaled
from glcip.model.payments import amounts_paid, costs_of, payments_of, seed_offers
from glcip.model.result import Result
from glcip.model.result_fields import Payment
from glcip.questions.request import Request

Entry = tuple[Row, Array]


class Contest:
    """Under a margin, it is held on the raised thresholds."""

    def __init__(self, instance: Instance, settings: Mapping[str, Any]) -> None:
        self._variant = Variant(instance, instance, 1, True)
        if margin := settings.get("margin"):
            self._variant = with_margin(instance, Fraction(str(margin)), settings["gamma"])
        self._aim = Aim(self._variant.instance, settings)
        self._problem, self._budget = self._aim.problem(), None
        if settings["budget"] is not None:
            self._budget = Request(budget=settings["budget"]).scaled_budget(self._aim.instance)

    def run(self, strategy: str, ranking: Array) -> Entry:
        """A ranking's row, and its scaled incentives."""
        problem, ways = self._problem, [False]
        # Against a deadline, it can pay to start a node at once although less would do later.
        if Twists.DEADLINE in problem.twists and not seed_offers(problem.instance).all():
            ways.append(True)
        plans = [pay_down(problem, ranking, self._budget, ahead) for ahead in ways]
        return best_of((self._row(strategy, amounts), amounts) for amounts in plans)

    def judge(self, strategy: str, result: Result) -> Row:
        raised = self._variant.start_from(result)
        assert raised is not None
        row = self._row(strategy, amounts_paid(self._aim.instance, raised.plan)[1])
        return row if result.has_plan else row._replace(cost=None)

    def payments(self, amounts: Array) -> tuple[Payment, ...]:
        original = self._variant.original_amounts(amounts)
        return payments_of(self._variant.original, np.flatnonzero(original), original)

    def _row(self, strategy: str, amounts: Array) -> Row:
        aim, instance = self._aim, self._aim.instance
        active = aim.in_time(cascade(instance, self._problem.gamma, amounts))
        return Row(
            strategy,
            cost=unscaled(costs_of(instance, amounts).sum(), instance.cost_scale),
            active=len(active),
            paid=int(np.count_nonzero(amounts)),
            value=aim.unscaled(aim.worth[active].sum()) if aim.has_values else None,
            least_share=float(aim.least_share(active)) if aim.sizes else None,
            meets_target=self._problem.is_met_by(active) if self._budget is None else None,
        )


def best_of(entries: Iterable[Entry]) -> Entry:
    return max(entries, key=lambda entry: entry[0].merit)
