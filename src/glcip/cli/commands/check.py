import json
from typing import Annotated

import typer

from glcip.cli.options.common import Alpha, AsJson, Gamma, ResultFile, Threads, TimeLimit
from glcip.cli.options.source import InputOptions
from glcip.cli.saved_plans import read_with_result
from glcip.wording import number, printable

EXAMPLE = "examples/edges.csv result.json --prove"

_FAULTS_SHOWN = 20
_PROOFS = {
    "confirmed": "Bound confirmed.",
    "refuted": "Bound refuted.",
    "undecided": "Bound undecided; a longer --time-limit may settle it.",
}


def command(
    source: InputOptions,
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
    """Replay a plan, and exit with 1 if it does not do what it claims."""
    from glcip.questions.proof import check

    instance, result = read_with_result(source, result_file, alpha, gamma)
    verdict = check(instance, result, prove=prove, time_limit=time_limit, threads=threads)
    if as_json:
        print(json.dumps({"ok": verdict.ok, **vars(verdict)}))
        raise typer.Exit(0 if verdict.ok else 1)
    if verdict.ok:
        print(
            f"OK: the plan costs {number(verdict.cost)} and activates {verdict.active:,} of "
            f"{instance.nodes:,} nodes (target {result.target:,})."
        )
        _print_list("Verified:", verdict.verified)
        _print_list("Taken on trust, not verified:", verdict.trusted)
        if verdict.trusted and not prove and result.gap is not None:
            print("--prove tries to establish the bound anew.")
    for fault in verdict.faults[:_FAULTS_SHOWN]:
        print(f"FAILED: {printable(fault)}")
    if len(verdict.faults) > _FAULTS_SHOWN:
        print(f"and {len(verdict.faults) - _FAULTS_SHOWN:,} more faults")
    if verdict.proof:
        print(_PROOFS[verdict.proof])
    raise typer.Exit(0 if verdict.ok else 1)


def _print_list(heading: str, claims: tuple[str, ...]) -> None:
    if claims:
        print(heading, *(f"  - {printable(claim)}" for claim in claims), sep="\n")
