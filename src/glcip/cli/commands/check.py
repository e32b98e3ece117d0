import json
from typing import TYPE_CHECKING, Annotated

import typer

from glcip.cli.options.common import Alpha, AsJson, Gamma, ResultFile, Threads, TimeLimit
from glcip.cli.options.goal import GoalOptions
from glcip.cli.options.random_model import ModelOptions
from glcip.cli.options.source import InputOptions
from glcip.cli.random_plans import read_with_expectation
from glcip.cli.saved_plans import read_with_defence, read_with_result
from glcip.wording import number, printable

if TYPE_CHECKING:
    from glcip.model.result import Result

EXAMPLE = "examples/edges.csv result.json --prove"

_FAULTS_SHOWN = 20
_PROOFS = {
    "confirmed": "Bound confirmed.",
    "refuted": "Bound refuted.",
    "undecided": "Bound undecided; a longer --time-limit may settle it.",
}


def command(
    source: InputOptions,
    goal: GoalOptions,
    random: ModelOptions,
    result_file: ResultFile,
    alpha: Alpha = None,
    gamma: Gamma = None,
    prove: Annotated[
        bool, typer.Option("--prove", help="Also try to establish the bound anew.")
    ] = False,
    time_limit: TimeLimit = 60,
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Replay a plan or a defence, and exit with 1 if it does not do what it claims."""
    from glcip.model import expectation
    from glcip.model.defence.result import Defence
    from glcip.model.defence.sentences import answer
    from glcip.questions.proof import check

    asked, for_plans = goal.keywords(), {"--alpha": alpha, "--gamma": gamma, **goal.flags()}
    saved = read_with_expectation(
        source, random, result_file, alpha, {"gamma": gamma, **asked}
    ) or (read_with_defence(source, result_file, for_plans))
    instance, result = saved or read_with_result(source, result_file, alpha, gamma, goal=asked)
    verdict = check(instance, result, prove=prove, time_limit=time_limit, threads=threads)
    if as_json:
        print(json.dumps({"ok": verdict.ok, **vars(verdict)}))
        raise typer.Exit(0 if verdict.ok else 1)
    if verdict.ok:
        if isinstance(result, Defence):
            print(f"OK. {answer(result)}")
        elif expectation.is_random(result):
            print(f"OK. {expectation.answer(result)}")
        else:
            print(f"OK: {_deed(result)}.")
        _print_list("Verified:", verdict.verified)
        _print_list("Taken on trust, not verified:", verdict.trusted)
        if (
            verdict.trusted
            and not prove
            and (isinstance(result, Defence) or result.gap is not None)
        ):
            print("--prove tries to establish the bound anew.")
    for fault in verdict.faults[:_FAULTS_SHOWN]:
        print(f"FAILED: {printable(fault)}")
    if len(verdict.faults) > _FAULTS_SHOWN:
        print(f"and {len(verdict.faults) - _FAULTS_SHOWN:,} more faults")
    if verdict.proof:
        print(_PROOFS[verdict.proof])
    raise typer.Exit(0 if verdict.ok else 1)


def _deed(result: "Result") -> str:
    reach = f"{result.active:,} of {result.nodes:,} nodes"
    if result.value is not None:
        reach += f", worth {number(result.value)}"
    target = result.target if result.value is None else result.value_target
    return f"the plan costs {number(result.cost)} and activates {reach} (target {number(target)})"


def _print_list(heading: str, claims: tuple[str, ...]) -> None:
    if claims:
        print(heading, *(f"  - {printable(claim)}" for claim in claims), sep="\n")
