"""Files of results that commands take and write."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from glcip.errors import InputError

if TYPE_CHECKING:
    from glcip.cli.options.source import InputOptions
    from glcip.model.instance import Instance
    from glcip.model.result import Result


def prepare_output(output: Path | None, inputs: Iterable[Path]) -> None:
    """Refuse now an output that cannot be written, or that would replace an input."""
    from glcip.io.files import require_writable

    if output is None:
        return
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise InputError("this is an input; write to another file", output)
    require_writable(output)


def read_with_result(
    source: "InputOptions", path: Path, alpha: float | None = None, gamma: float | None = None
) -> "tuple[Instance, Result]":
    """The network, read as it was for the result; and the result.

    A plan in CSV claims only its costs, so it is taken to aim at `alpha` under `gamma`. Where these
    are given, they also replace a result's own.
    """
    from dataclasses import replace

    from glcip.io.results.result_files import is_plan_table, read_plan, read_result
    from glcip.model.check import claims_of_plan
    from glcip.model.problem import checked_gamma, target_of

    given = {} if gamma is None else {"gamma": checked_gamma(gamma)}
    if is_plan_table(path):
        plan, instance = read_plan(path), source.read()
        result = claims_of_plan(instance, plan, given.get("gamma", 1.0))
        alpha = 1.0 if alpha is None else alpha
    else:
        result = read_result(path)
        instance = source.read(result)
    if alpha is not None:
        result = replace(result, target=target_of(alpha, instance.nodes))
        given["alpha"] = alpha
    return instance, replace(result, settings={**result.settings, **given})
