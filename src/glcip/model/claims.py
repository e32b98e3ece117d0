"""What a result says of itself, and whether that hangs together."""

from glcip.model.result import Result
from glcip.wording import number

# A stored gap is a float, made from costs that may have more digits than the stored ones.
_GAP_TOLERANCE = 1e-9


def contradictions(result: Result) -> list[str]:
    """Each way in which a result disagrees with itself, whatever the network."""
    settings, bound, cost = result.settings, result.lower_bound, result.cost
    if not result.has_plan:
        return [f"the result is {result.status}, but holds a plan"] if result.plan else []
    has_budget, reach = settings.get("budget") is not None, result.reach_bound
    # With a margin or noise, the reach that counts is the one that is claimed to be sure.
    is_robust = settings.get("margin") or settings.get("noise")
    reached = result.target if is_robust else result.active
    is_tight = reach == reached if has_budget else bound == cost
    gap = None
    if has_budget and reach is not None:
        gap = (reach - reached) / max(reach, 1)
    elif not has_budget and bound is not None and cost is not None:
        gap = (cost - bound) / cost if cost else 0
    met = [moment.cost for moment in result.history if isinstance(moment.cost, int | float)]
    shown = [at.lower_bound for at in result.history if isinstance(at.lower_bound, int | float)]
    claims = {
        f"the lower bound of {bound} is above the plan's cost": (
            bound is None or cost is None or bound <= cost
        ),
        f"the reach bound of {reach} is below the plan's reach, or above all nodes": (
            reach is None or reached <= reach <= result.nodes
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
    if result.reach_bound is None or result.reach_bound >= result.nodes:
        return None
    return f"no {such} within the budget activates more than {result.reach_bound:,}"
