"""Results in words, the same in the terminal, the notebook and the report."""

from collections.abc import Iterator

from glcip.model.result_fields import ResultFields
from glcip.model.shares import noise_recorded
from glcip.wording import WEAK_BOUND_GAP, counted, number, percent


def answer(result: ResultFields) -> str:
    """What the plan does, in one sentence."""
    if not result.has_plan:
        verb = "can reach" if result.status == "infeasible" else "was found that reaches"
        return f"No plan {verb} the target of {counted(result.target, 'node')}."
    reach = f"{result.active:,} of {result.nodes:,} nodes ({percent(result.active / result.nodes)})"
    if not result.plan:
        return f"With nobody paid, adoption reaches {reach}."
    paid = counted(len(result.plan), "node")
    return f"Paying {paid} at a cost of {number(result.cost or 0)} activates {reach}."


def assurances(result: ResultFields) -> list[str]:
    """The goal, and what the result says of other plans. A stored one may have been edited."""
    budget = result.settings.get("budget")
    lines = robustness(result)
    if result.status == "infeasible":
        return [*lines, f"At most {result.reach_bound or 0:,} can be reached, whatever is paid."]
    if budget is not None:
        return [f"The budget is {number(budget)}.", *lines, *_proof_of_reach(result)]
    missed = ", which the plan misses" if result.has_plan and result.active < result.target else ""
    goal = f"The target is {counted(result.target, 'node')}{missed}."
    return [goal, *lines, *_proof_of_cost(result)]


def robustness(result: ResultFields) -> list[str]:
    """What a margin or noise means for this result; nothing if it was made without."""
    margin, noise = result.settings.get("margin"), noise_recorded(result.settings)
    if isinstance(margin, float):
        higher = f"every threshold up to {100 * margin:g}% higher"
        if not result.has_plan:
            return [f"That is with {higher}, and the same incentives on offer."]
        return [f"The plan reaches at least {result.target:,} with {higher}."]
    if noise is None or result.status == "infeasible":
        return []
    under = f"with {noise}"
    judged = result.details.get("noise")
    if not result.has_plan or not isinstance(judged, dict):
        return [f"No plan was shown to meet the target often enough {under}."]
    if not judged.get("samples"):
        return [f"The plan meets the target even in the worst case {under}."]
    tally = f"{judged.get('successes')} of {judged['samples']} fresh samples,"
    return [f"The plan met the target in {tally} {under}."]


def _proof_of_cost(result: ResultFields) -> list[str]:
    plan = "such plan" if result.settings.get("margin") else "plan"
    if result.status == "optimal":
        return [f"The solver found that no {plan} is cheaper."]
    if result.lower_bound is None:
        return ["Nothing is known about cheaper plans."]
    gap = "" if result.gap is None else f", a gap of {percent(result.gap)}"
    lines = [f"The solver found that no {plan} costs less than {number(result.lower_bound)}{gap}."]
    if (result.gap or 0) > WEAK_BOUND_GAP:
        lines.append("The gap says how little is known, not that the plan is poor.")
    return lines


def _proof_of_reach(result: ResultFields) -> list[str]:
    if result.reach_bound is None or result.reach_bound == result.nodes:
        return []
    such = " with that margin" if result.settings.get("margin") else ""
    return [
        f"The solver found that no plan within it activates more than {result.reach_bound:,}{such}."
    ]


def payment_rows(result: ResultFields, most: int) -> Iterator[tuple[str, str, str]]:
    """The first payments as people read them."""
    seeds = set(result.seeds)
    for node, incentive, cost in result.plan[:most]:
        yield str(node), "seed" if str(node) in seeds else number(incentive), number(cost)
