"""Results in words, the same in the terminal, the notebook and the report."""

from collections.abc import Iterator

from glcip.model import expectation
from glcip.model.reach import has_useful_bound, is_share_open, least_share, reach_of
from glcip.model.result_fields import ResultFields
from glcip.model.shares import noise_recorded
from glcip.wording import WEAK_BOUND_GAP, counted, number, percent


def answer(result: ResultFields) -> str:
    """What the plan does, in one sentence."""
    if expectation.is_random(result):
        return expectation.answer(result)
    if not result.has_plan:
        verb = "can reach" if result.status == "infeasible" else "was found that reaches"
        return f"No plan {verb} the target of {target_words(result)}."
    reach = f"{result.active:,} of {result.nodes:,} nodes ({percent(result.active / result.nodes)})"
    reach += deadline_words(result) + value_words(result)
    if not result.plan:
        return f"With nobody paid, adoption reaches {reach}."
    paid = counted(len(result.plan), "node")
    return f"Paying {paid} at a cost of {number(result.cost or 0)} activates {reach}."


def deadline_words(result: ResultFields) -> str:
    rounds = result.settings.get("rounds")
    return "" if rounds is None else f" by round {rounds}"


def value_words(result: ResultFields) -> str:
    if result.total_value is None:
        return ""
    return f", worth {number(result.value)} of {number(result.total_value)}"


def target_words(result: ResultFields) -> str:
    settings, reach = result.settings, reach_of(result)
    if not result.groups or settings.get("alpha") is None:
        return reach.words(reach.target) + deadline_words(result)
    own = (settings.get("group_alpha") or {}).items()
    others = ", ".join(f"{percent(share)} of {name}" for name, share in own)
    every = f"{percent(settings['alpha'])} of every {'other ' * bool(own)}{settings.get('group')}"
    return (f"{others} and {every}" if own else every) + deadline_words(result)


def obstacle_words(result: ResultFields) -> str:
    """Why an infeasible result is so, as a clause."""
    reach = reach_of(result)
    return result.obstacle or (
        f"the target is {reach.words(reach.target)}, but at most {number(reach.bound or 0)} can "
        "be reached, whatever is paid."
    )


def assurances(result: ResultFields) -> list[str]:
    """The goal, and what the result says of other plans. A stored one may have been edited."""
    if expectation.is_random(result):
        return expectation.assurances(result)
    budget, reach = result.settings.get("budget"), reach_of(result)
    lines = robustness(result)
    if result.status == "infeasible":
        most = f"At most {reach.figure(reach.bound or 0)} can be reached, whatever is paid."
        why = result.obstacle
        return [*lines, why[0].upper() + why[1:] if why else most]
    if budget is not None:
        lines = [*fairness(result), *lines, *_proof_of_reach(result)]
        return [f"The budget is {number(budget)}.", *lines]
    is_missed = reach.reached < reach.target or any(g.reached < g.target for g in result.groups)
    missed = ", which the plan misses" if result.has_plan and is_missed else ""
    return [f"The target is {target_words(result)}{missed}.", *lines, *_proof_of_cost(result)]


def fairness(result: ResultFields) -> list[str]:
    """Under a budget, how the worst-off group fares."""
    if not result.groups or result.settings.get("budget") is None or not result.has_plan:
        return []
    least = f"Every {result.settings.get('group')} gets at least {percent(least_share(result))}"
    if result.share_bound is None or (is_share_open(result) and not has_useful_bound(result)):
        return [f"{least}."]
    most = percent(result.share_bound) if is_share_open(result) else "that"
    return [f"{least}, and no plan within the budget gives them all more than {most}."]


def robustness(result: ResultFields) -> list[str]:
    """What a margin or noise means for this result; nothing if it was made without."""
    margin, noise = result.settings.get("margin"), noise_recorded(result.settings)
    reach = reach_of(result)
    sure = reach.figure(reach.target)
    if isinstance(margin, float):
        higher = f"every threshold up to {100 * margin:g}% higher"
        if not result.has_plan:
            return [f"That is with {higher}, and the same incentives on offer."]
        return [f"The plan reaches at least {sure} with {higher}."]
    if noise is None or result.status == "infeasible":
        return []
    under = f"with {noise}"
    judged = result.details.get("noise")
    if not result.has_plan or not isinstance(judged, dict):
        return [f"No plan was shown to meet the target often enough {under}."]
    goal = "the target" if result.settings.get("budget") is None else f"a reach of {sure}"
    if not judged.get("samples"):
        return [f"The plan meets {goal} even in the worst case {under}."]
    tally = f"{judged.get('successes')} of {judged['samples']} fresh samples,"
    return [f"The plan met {goal} in {tally} {under}."]


def _proof_of_cost(result: ResultFields) -> list[str]:
    plan = "such plan" if result.settings.get("margin") else "plan"
    if result.status == "optimal":
        return [f"The solver found that no {plan} is cheaper."]
    if result.lower_bound is None:
        return ["Nothing is known about cheaper plans."]
    if result.has_plan and not has_useful_bound(result):
        return ["There is no useful bound on how much cheaper a plan could be."]
    gap = "" if result.gap is None else f", a gap of {percent(result.gap)}"
    lines = [f"The solver found that no {plan} costs less than {number(result.lower_bound)}{gap}."]
    if (result.gap or 0) > WEAK_BOUND_GAP:
        lines.append("The gap says how little is known, not that the plan is poor.")
    return lines


def _proof_of_reach(result: ResultFields) -> list[str]:
    reach = reach_of(result)
    if not has_useful_bound(result):
        return ["There is no useful bound on how much more the budget could reach."]
    if reach.bound is None or reach.bound >= reach.total or is_share_open(result):
        return []
    such = " with that margin" if result.settings.get("margin") else ""
    plan = "plan that is as fair" if result.groups else "plan within it"
    return [
        f"The solver found that no {plan} activates more than {reach.figure(reach.bound)}{such}."
    ]


def payment_rows(result: ResultFields, most: int) -> Iterator[tuple[str, str, str]]:
    """The first payments as people read them."""
    seeds = set(result.seeds)
    for node, incentive, cost in result.plan[:most]:
        yield str(node), "seed" if str(node) in seeds else number(incentive), number(cost)
