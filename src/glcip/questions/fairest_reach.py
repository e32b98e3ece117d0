"""Within a budget, the largest share for the worst-off group, and then the most reach.

This is the maximin fairness of Tsang, Wilder, Rice, Tambe and Zick (IJCAI 2019).
"""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from glcip.engines.limits import Limits
from glcip.engines.run import Run
from glcip.kernels.arrays import Array
from glcip.model.aim import Aim
from glcip.questions.most_reach import MostReach
from glcip.solver.ladder import Ladder
from glcip.solver.methods import Method
from glcip.solver.reporting import PlanQuestion, Standing

# The first work for a share, in all and for each node and arc, and its growth with each pass.
_FIRST_WORK, _FIRST_WORK_PER_ARC, _GROWTH = 1e7, 300, 3
# A pass ends once the shares left differ by less than this part of themselves.
_FINE_ENOUGH = Fraction(1, 50)
# No attempt takes more than this part of the time left.
_MOST_OF_TIME = 0.25


class FairestReach(PlanQuestion):
    def __init__(
        self, run: Run, settings: Mapping[str, Any], start: Array | None, budget: int
    ) -> None:
        super().__init__(run.problem, settings)
        self._lender, self._budget = run, budget
        self._aim = Aim(run.problem.instance, settings)
        self._ladder = Ladder(self._aim, run.seed, run.threads)
        # The search for the most reach at the best share so far.
        self._reaching = MostReach(run, settings, start, budget)
        self._ladder.keep(self._reaching.run.plan)
        if start is not None:
            self._ladder.keep_start(start)

    def work(self, method: Method) -> None:
        limits, size = self._lender.limits, self.problem.nodes + self.problem.instance.arcs
        work = _FIRST_WORK + _FIRST_WORK_PER_ARC * size
        while not limits.reached():
            self._bisect(method, work)
            _, share, bound = self._ladder.within(self._budget)
            self._reach(method, limits if share == bound else self._turn(work))
            if share == bound:
                return
            work = min(work * _GROWTH, 1e15)

    def standing(self) -> Standing:
        self._ladder.catch_up()
        plan, share, share_bound = self._ladder.within(self._budget)
        reaching = self._reaching.standing()
        if (
            reaching.plan is not None
            and (its := self._aim.least_share(reaching.plan.order)) >= share
        ):
            plan, share = reaching.plan, its
        reach = self.problem.worth_of(plan.order)
        return reaching._replace(plan=plan, target=reach, shares=(share, share_bound))

    def _turn(self, work: float) -> Limits:
        limits = self._lender.limits
        return limits.turn(work, _MOST_OF_TIME * limits.seconds_left())

    def _bisect(self, method: Method, work: float) -> None:
        """An undecided share sends us lower, where plans are found."""
        ladder, budget, aim = self._ladder, self._budget, self._aim
        high = ladder.reachable
        while not self._lender.limits.reached():
            _, low, bound = ladder.within(budget)
            if (least := aim.share_above(low)) > (high := min(high, bound)):
                return
            is_last = high - low <= _FINE_ENOUGH * low and high < bound
            share = least if is_last else max(least, (low + high) / 2)
            ladder.attempt(method, share, self._turn(work), cutoff=budget + 1, good_enough=budget)
            if ladder.cost(share) > budget:
                high = aim.share_below(share)
            elif is_last:
                return

    def _reach(self, method: Method, limits: Limits) -> None:
        """A bound found at a smaller share still holds, as the plans that count are fewer."""
        lender, now = self._lender, self.standing()
        assert now.plan is not None
        assert now.shares is not None
        problem = self._aim.at(self.problem, now.shares[0])
        run = Run(
            replace(problem, target=self._aim.total),
            limits,
            seed=lender.seed,
            threads=lender.threads,
        )
        reaching = MostReach(run, self.settings, None, self._budget)
        reaching.run.keep(now.plan)
        reaching.run.prove(now.reach_bound)
        self._reaching = reaching
        reaching.work(method)
        self._ladder.keep(reaching.run.plan)
