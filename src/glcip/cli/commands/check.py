import json

import typer

from glcip.cli.options.common import Alpha, AsJson, Gamma, ResultFile
from glcip.cli.options.source import InputOptions
from glcip.cli.saved_plans import read_with_result
from glcip.wording import number, printable

_FAULTS_SHOWN = 20


def command(
    source: InputOptions,
    result_file: ResultFile,
    alpha: Alpha = None,
    gamma: Gamma = None,
    as_json: AsJson = False,
) -> None:
    """Replay a plan, and exit with 1 if it does not do what it claims."""
    from glcip.model.check import check

    instance, result = read_with_result(source, result_file, alpha, gamma)
    verdict = check(instance, result)
    if as_json:
        print(json.dumps({"ok": verdict.ok, **vars(verdict)}))
    elif verdict.ok:
        print(
            f"OK: the plan costs {number(verdict.cost)} and activates {verdict.active:,} of "
            f"{instance.nodes:,} nodes (target {result.target:,})."
        )
    else:
        for fault in verdict.faults[:_FAULTS_SHOWN]:
            print(f"FAILED: {printable(fault)}")
        if len(verdict.faults) > _FAULTS_SHOWN:
            print(f"and {len(verdict.faults) - _FAULTS_SHOWN:,} more faults")
    raise typer.Exit(0 if verdict.ok else 1)
