"""What a result says of itself, and whether that hangs together."""

from glcip.model.reach import is_share_open, least_share, reach_of
from glcip.model.result import Result
from glcip.wording import number, percent

# A stored gap is a float, made from costs that may have more digits than the stored ones.
_GAP_TOLERANCE = 1e-9


def contradictions(result: Result) -> list[str]:
    """Each way in which a result disagrees with itself, whatever the network."""
    settings, bound, cost = result.settings, result.lower_bound, result.cost
    if not result.has_plan:
        return [f"the result is {result.status}, but holds a plan"] if result.plan else []
    has_budget, figures = settings.get("budget") is not None, reach_of(result)
    reach = figures.bound
    # With a margin or noise, the reach that counts is the one that is claimed to be sure.
    is_robust = settings.get("margin") or settings.get("noise") is not None
    reached = figures.target if is_robust else figures.reached
    is_tight = reach == reached if has_budget else bound == cost
    gap = None
    if has_budget and result.groups:
        is_tight = is_tight and result.share_bound is not None and not is_share_open(result)
    if result.share_bound and is_share_open(result):
        gap = 1 - least_share(result) / result.share_bound
    elif has_budget and reach is not None:
        gap = (reach - reached) / reach if reach else 0
    elif not has_budget and bound is not None and cost is not None:
        gap = (cost - bound) / cost if cost else 0
    met = [moment.cost for moment in result.history if isinstance(moment.cost, int | float)]
    shown = [at.lower_bound for at in result.history if isinstance(at.lower_bound, int | float)]
    claims = {
        f"the lower bound of {bound} is above the plan's cost": (
            bound is None or cost is None or bound <= cost
        ),
        f"the reach bound of {reach} is below the plan's reach, or above all nodes": (
            reach is None or reached <= reach <= figures.total
        ),
        f"the share bound of {result.share_bound} is below the plan's least share": (
            result.share_bound is None or result.share_bound >= least_share(result) - _GAP_TOLERANCE
        ),
        "the result is called optimal, but its bound does not meet its plan": (
            is_tight or result.status != "optimal"
        ),
        f"the gap of {result.gap} is not that between the plan and the bound": (
            result.gap is None or (gap is not None and abs(result.gap - gap) <= _GAP_TOLERANCE)
        ),
        f"the history holds a plan that is cheaper than the lower bound of {bound}": (
            bound is None or min(met, default=bound) >= bound
        ),
        "the history holds a bound that is above the plan's cost": (
            cost is None or max(shown, default=0) <= cost
        ),
        "the result has a bound, though none is proved under noise": (
            settings.get("noise") is None or (bound is None and reach is None)
        ),
    }
    return [fault for fault, holds in claims.items() if not holds]


def bound_claimed(result: Result) -> str | None:
    """What the result says of all other plans, if that is anything; no replay can show it."""
    such = "plan with that margin" if result.settings.get("margin") else "plan"
    if result.status == "infeasible":
        return f"no {such} meets the target"
    if result.settings.get("budget") is None:
        return (
            f"no {such} costs less than {number(result.lower_bound)}"
            if result.lower_bound
            else None
        )
    reach, deeds = reach_of(result), []
    if result.share_bound is not None and result.share_bound < 1:
        deeds.append(f"gives every group more than {percent(result.share_bound)}")
    if reach.bound is not None and reach.bound < reach.total:
        fair = "is as fair and " if result.groups else ""
        deeds.append(f"{fair}activates more than {reach.figure(reach.bound)}")
    return f"no {such} within the budget {', or '.join(deeds)}" if deeds else None
