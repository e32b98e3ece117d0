"""A result in words, for the terminal."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from glcip.cli.display.columns_of_text import print_table
from glcip.cli.display.terminal import console
from glcip.wording import WEAK_BOUND_GAP, counted, number, percent, printable

if TYPE_CHECKING:
    from glcip.model.groups import Part
    from glcip.model.result import Result

_ROWS_SHOWN = 30


def print_summary(
    result: "Result", verbose: bool, by: str | None = None, parts: Sequence["Part"] = ()
) -> None:
    headline, *lines = _sentences(result)
    screen = console()
    screen.print(printable(headline), style="bold")
    for line in [*lines, *(_details(result.details) if verbose else ())]:
        screen.print(printable(line))
    if result.groups and result.has_plan:
        _print_groups(result)
    if by is not None and result.has_plan:
        print_breakdown(by, parts)
    if result.plan:
        _print_plan(result, len(result.plan) if verbose else _ROWS_SHOWN)


def _sentences(result: "Result") -> Iterator[str]:
    from glcip.model import expectation, sentences

    if expectation.is_random(result):
        yield from (expectation.answer(result), *expectation.assurances(result))
        yield f"{ending_of(result)} with method {result.method}."
        return
    budget, cutoff = result.settings.get("budget"), result.settings.get("upcutoff")
    deed = (
        f"paying {counted(len(result.plan), 'node')} at a cost of {number(result.cost)} "
        f"activates {result.active:,} of {result.nodes:,}"
        f"{sentences.deadline_words(result)}{sentences.value_words(result)}"
    )
    target = number(result.target if result.value_target is None else result.value_target)
    if result.groups:
        target = sentences.target_words(result).removesuffix(sentences.deadline_words(result))
    goal = f"target {target}" if budget is None else f"budget {number(budget)}"
    if result.status == "infeasible":
        yield f"Infeasible: {sentences.obstacle_words(result)}"
    elif result.status == "unknown" and result.lower_bound is None:
        yield "No plan found."
    elif result.status == "unknown":
        yield f"No plan found. Any plan costs at least {number(result.lower_bound)}."
    elif result.status == "optimal":
        yield f"Optimal: {deed} ({goal})."
    else:
        yield f"Feasible: {deed} ({goal})."
        yield from _doubts(result, budget is not None)
    yield from sentences.fairness(result)
    yield from sentences.robustness(result)
    if result.settings.get("margin") and result.gap is not None:
        yield "What is proved is about those higher thresholds."
    if cutoff is not None and result.status != "optimal" and (result.lower_bound or 0) >= cutoff:
        yield f"It is proved that nothing is cheaper than the cutoff of {number(cutoff)}."
    yield f"{ending_of(result)} with method {result.method}."


def ending_of(answer: Any) -> str:
    """How long a question took, and why it ended if that was not its limit."""
    if answer.out_of_memory:
        return f"Ran out of memory, so this is the best found so far, after {answer.seconds:.2f} s"
    return f"{'Interrupted after' if answer.interrupted else 'Took'} {answer.seconds:.2f} s"


def _doubts(result: "Result", has_budget: bool) -> Iterator[str]:
    from glcip.model.reach import has_useful_bound, is_share_open, reach_of

    if result.gap is None:
        return
    reach, gap = reach_of(result), f"(gap {result.gap:.1%})"
    if not has_useful_bound(result):
        doubt = "more the budget could reach" if has_budget else "cheaper a plan could be"
        yield f"There is no useful bound on how much {doubt}."
        return
    if not has_budget:
        yield f"No plan costs less than {number(result.lower_bound)} {gap}."
    elif not is_share_open(result):
        subject = "A plan that is as fair" if result.groups else "The budget"
        yield f"{subject} can activate at most {reach.figure(reach.bound or 0)} {gap}."
    if result.gap > WEAK_BOUND_GAP:
        yield "The bound is weak: the gap says how little is proved, not that the plan is poor."


def _details(details: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in details.items():
        label = f"{prefix}{name.replace('_', ' ')}"
        if isinstance(value, Mapping):
            yield from _details(value, f"{label}, ")
        else:
            yield f"  {label}: {number(value) if isinstance(value, float) else value}"


def _print_groups(result: "Result") -> None:
    rows = (
        (name, *map(number, (size, target, reached)), percent(reached / size) if size else "-")
        for name, size, target, reached in result.groups
    )
    size = "nodes" if result.total_value is None else "value"
    header = (printable(result.settings.get("group")), size, "target", "reached", "share")
    print_table(header, rows, text_columns=(0,))


def print_breakdown(column: str, parts: Sequence["Part"]) -> None:
    has_values = any(part.value is not None for part in parts)
    rows = (
        (
            "(empty)" if part.name is None else part.name,
            *map(number, (part.nodes, part.active)),
            percent(part.active / part.nodes),
            *map(number, (part.paid, part.cost, *[part.value] * has_values)),
        )
        for part in parts
    )
    header = (
        printable(column),
        "nodes",
        "active",
        "share",
        "paid",
        "cost",
        *["value"] * has_values,
    )
    print_table(header, rows, text_columns=(0,))


def _print_plan(result: "Result", rows: int) -> None:
    from glcip.model.sentences import payment_rows

    print_table(("node", "incentive", "cost"), payment_rows(result, rows), text_columns=(0,))
    if len(result.plan) > rows:
        print(f" and {len(result.plan) - rows:,} more; -o plan.csv saves them all.")
