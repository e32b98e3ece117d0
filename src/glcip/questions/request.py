"""What is asked of one plan: a target or a budget, checked and in the engines' units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from glcip.engines.limits import Limits
from glcip.engines.mip.mip_options import MipOptions
from glcip.errors import InputError
from glcip.kernels.arrays import Array
from glcip.model.aim import Aim
from glcip.model.defence.result import refuse_defence
from glcip.model.groups import column_named
from glcip.model.instance import Instance
from glcip.model.numbers import NEVER, Number, exact
from glcip.model.payments import amounts_paid
from glcip.model.problem import Problem, alpha_of, checked_gamma
from glcip.model.result import Result
from glcip.model.shares import Share, recorded_share
from glcip.questions.fairest_reach import FairestReach
from glcip.questions.least_cost import LeastCost
from glcip.questions.most_reach import MostReach
from glcip.solver.arguments import Effort, optional, whole
from glcip.solver.mip_methods import MIP_METHODS
from glcip.solver.reporting import PlanQuestion


@dataclass(frozen=True, kw_only=True)
class Request:
    alpha: Share | None = None
    gamma: Number = 1.0
    budget: Number | None = None
    group: str | None = None
    group_alpha: Mapping[str, Share] | None = None
    rounds: int | None = None
    upcutoff: Number | None = None
    start: Result | None = None

    def __post_init__(self) -> None:
        refuse_defence(self.start)

    def settings(self, instance: Instance, effort: Effort) -> dict[str, Any]:
        """The arguments as a result records them. Raises InputError for any that is wrong."""
        if self.budget is not None and (self.alpha is not None or self.upcutoff is not None):
            raise InputError(
                "a budget asks for the most reach, so it goes without alpha and upcutoff"
            )
        if self.budget is not None and effort.mip and effort.mip.export_model is not None:
            raise InputError("a budget takes one model for each target tried; use glcip export")
        settings = {
            "alpha": recorded_share(alpha_of(self.alpha)) if self.budget is None else None,
            "gamma": checked_gamma(self.gamma),
            "budget": optional(self.budget, "the budget"),
            **effort.recorded,
            "upcutoff": optional(self.upcutoff, "the cutoff"),
            "read": dict(instance.read_options),
            **self.goal_settings(instance),
        }
        twists = ["values"] * (instance.values is not None)
        twists += [f"--{name}" for name in ("group", "rounds") if name in settings]
        if twists and effort.method in MIP_METHODS:
            raise InputError(
                f"{effort.method} only counts nodes, so it cannot plan with {twists[0]}; "
                "use auto, heuristic or search"
            )
        if twists and effort.scheduler is not None:
            raise InputError(
                f"a scheduler's search only counts nodes, so it cannot plan with {twists[0]}"
            )
        if effort.method in MIP_METHODS:
            settings["mip"] = (effort.mip or MipOptions()).recorded()
        return settings

    def goal_settings(self, instance: Instance) -> dict[str, Any]:
        """Only those that are given, so that other results stay as older releases know them."""
        settings: dict[str, Any] = {}
        if self.group is not None:
            settings["group"] = column_named(instance, self.group)
        if self.group_alpha:
            if self.group is None or self.budget is not None:
                raise InputError("a group's own share needs --group, and goes without a budget")
            settings["group_alpha"] = {
                str(name): recorded_share(alpha_of(share))
                for name, share in self.group_alpha.items()
            }
        if self.rounds is not None:
            settings["rounds"] = whole(self.rounds, "the number of rounds", 0, 10**9)
        return settings

    def problem(self, instance: Instance) -> Problem:
        return Aim(instance, self.settings(instance, Effort())).problem()

    def scaled_budget(self, instance: Instance) -> int:
        assert self.budget is not None
        return min(math.floor(exact(self.budget, "the budget") * instance.cost_scale), NEVER // 2)

    def question(self, instance: Instance, effort: Effort, limits: Limits) -> PlanQuestion:
        aim = Aim(instance, settings := self.settings(instance, effort))
        problem = aim.problem()
        cutoff = NEVER
        if self.upcutoff is not None:
            cutoff = min(math.ceil(exact(self.upcutoff, "the cutoff") * instance.cost_scale), NEVER)
        run, start = effort.run(problem, limits, cutoff), amounts_of_start(instance, self.start)
        if self.budget is None:
            return LeastCost(run, settings, start)
        reaching = FairestReach if aim.sizes else MostReach
        return reaching(run, settings, start, self.scaled_budget(instance))


def amounts_of_start(instance: Instance, result: Result | None) -> Array | None:
    """Each node's scaled incentive in a saved plan, which may be for other data."""
    return None if result is None else amounts_paid(instance, result.plan, as_hint=True)[1]


def split_keywords(keywords: Mapping[str, Any]) -> tuple[Request, Effort]:
    """The keywords of `glcip.solve`, as what is asked and how to work on it."""
    asked = {part.name for part in fields(Request)}
    request = Request(**{name: value for name, value in keywords.items() if name in asked})
    return request, Effort(**{name: keywords[name] for name in keywords.keys() - asked})
