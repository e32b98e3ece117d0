"""Results under a random model, in words."""

import math
from collections.abc import Mapping
from typing import Any

from glcip.model.result_fields import ResultFields
from glcip.wording import counted, number, percent

MODEL_NAMES = {"lt": "the linear threshold model", "ic": "the independent cascade model"}


def is_random(result: ResultFields) -> bool:
    return "model" in result.settings


def model_words(settings: Mapping[str, Any]) -> str:
    name = MODEL_NAMES.get(settings["model"], "an unknown model")
    if (probability := settings.get("probability")) is not None:
        return f"{name} with a probability of {probability:g}"
    return f"{name} with rescaled weights" if settings.get("rescale") else name


def decimals_for(interval: tuple[float, float]) -> int:
    """The decimals that an estimate with this interval deserves."""
    width = interval[1] - interval[0]
    return min(12, max(0, 1 - math.floor(math.log10(width)))) if 0 < width < math.inf else 12


def figure(amount: float, interval: tuple[float, float] | None) -> str:
    if interval is None or interval[0] >= interval[1]:
        return number(amount)
    return f"{amount:,.{decimals_for(interval)}f}"


def reach_words(reach: float, interval: tuple[float, float], total: float, is_value: bool) -> str:
    """An expected reach with its interval, to follow "reaches"."""
    mean, low, high = (figure(amount, interval) for amount in (reach, *interval))
    whole = f"{mean} of {number(total)}"
    what = f"a value of {whole}" if is_value else f"{whole} nodes"
    share = percent(reach / total) if total else "-"
    if interval[0] == interval[1]:
        return f"{what} ({share}), whatever the luck"
    return f"{what} on average ({share}; 95% confidence interval {low} to {high})"


def total_of(result: ResultFields) -> float:
    return result.nodes if result.total_value is None else result.total_value


def target_of(result: ResultFields) -> float:
    return (result.settings.get("alpha") or 0) * total_of(result)


def answer(result: ResultFields) -> str:
    under = f"Under {model_words(result.settings)}"
    if not result.has_plan or result.expected_reach is None or result.interval is None:
        verb = "reaches" if result.status == "infeasible" else "was shown to reach"
        return f"{under}, no plan {verb} {_target_words(result)} on average."
    is_value = result.total_value is not None
    reach = reach_words(result.expected_reach, result.interval, total_of(result), is_value)
    if not result.plan:
        return f"{under}, with nobody paid, adoption reaches {reach}."
    paid = counted(len(result.plan), "node")
    return f"{under}, seeding {paid} at a cost of {number(result.cost)} reaches {reach}."


def assurances(result: ResultFields) -> list[str]:
    if not result.has_plan:
        return [result.obstacle[0].upper() + result.obstacle[1:]] if result.obstacle else []
    budget = result.settings.get("budget")
    goal = f"The target is {_target_words(result)} on average."
    lines = [goal if budget is None else f"The budget is {number(budget)}."]
    if claim := bound_claimed(result):
        lines.append(f"{claim[0].upper()}{claim[1:]} (gap {percent(result.gap or 0)}).")
    else:
        doubt = "cheaper a plan could be" if budget is None else "more the budget could reach"
        lines += [f"There is no useful bound on how much {doubt}."] * bool(result.gap)
    sampling = result.details.get("sampling")
    if isinstance(sampling, dict) and sampling.get("stopped_by") in ("limit", "memory"):
        cause = "time or work" if sampling["stopped_by"] == "limit" else "memory for samples"
        lines += [f"Sampling ran out of {cause} before it met epsilon."] * (not result.interrupted)
    return lines


def bound_claimed(result: ResultFields) -> str | None:
    if result.status == "infeasible":
        return "no plan meets the target"
    sure = f"with {100 * (result.bound_confidence or 0):.10g}% confidence, no plan"
    if result.settings.get("budget") is None:
        least = result.lower_bound
        return f"{sure} that meets the target costs less than {number(least)}" if least else None
    if result.expected_bound is None or result.expected_bound >= total_of(result):
        return None
    most = figure(result.expected_bound, result.interval)
    return f"{sure} within the budget reaches more than {most} on average"


def _target_words(result: ResultFields) -> str:
    target = number(target_of(result))
    return f"{target} nodes" if result.total_value is None else f"a value of {target}"
