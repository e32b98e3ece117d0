"""Files of results that commands take and write."""

import json
import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from glcip.errors import InputError
from glcip.wording import counted, printable

if TYPE_CHECKING:
    from glcip.cli.options.source import InputOptions
    from glcip.model.defence.result import Defence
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
    source: "InputOptions",
    path: Path,
    alpha: str | None = None,
    gamma: float | None = None,
    outputs: Iterable[Path | None] = (),
    goal: Mapping[str, Any] | None = None,
) -> "tuple[Instance, Result]":
    """The network, read as it was for the result; and the result.

    A plan alone claims only its costs, so it is taken to aim at `alpha` under `gamma`, with the
    `goal`'s groups and rounds. The first two also replace a result's own. No output may be a table
    that the result names.
    """
    from glcip.io.results.plan_files import is_plan, read_plan
    from glcip.io.results.result_files import read_result
    from glcip.model.aim import Aim
    from glcip.model.check import claims_of_plan
    from glcip.model.defence.result import refuse_defence
    from glcip.model.problem import alpha_of, checked_gamma
    from glcip.model.shares import recorded_share
    from glcip.questions.request import Request

    given: dict[str, Any] = {} if gamma is None else {"gamma": checked_gamma(gamma)}
    if alpha is not None or is_plan(path):
        given["alpha"] = recorded_share(alpha_of(alpha))
    if is_plan(path):
        instance = source.read()
        given |= Request(**goal or {}).goal_settings(instance)
        result = claims_of_plan(instance, read_plan(path, instance), given)
    elif any(value is not None for value in (goal or {}).values()):
        raise InputError("a result has its own groups and rounds; give them only with a bare plan")
    else:
        refuse_defence(saved := cast("Result", read_result(path)), path)
        instance, result = _read_again(source, saved, outputs), saved
    result = replace(result, settings={**result.settings, **given})
    if "alpha" not in given:
        return instance, result
    aim = Aim(instance, result.settings)
    quotas = dict(zip(aim.groups.names, map(aim.unscaled, aim.quotas(aim.share)), strict=True))
    groups = tuple(group._replace(target=quotas.get(group.name, 0)) for group in result.groups)
    if aim.has_values:
        result = replace(result, value_target=aim.unscaled(aim.target(aim.share)))
    return instance, replace(
        result, groups=groups, target=aim.target(aim.share) * (not aim.has_values)
    )


def read_with_defence(
    source: "InputOptions",
    path: Path,
    refused: Mapping[str, object],
    outputs: Iterable[Path | None] = (),
) -> "tuple[Instance, Defence] | None":
    """Likewise for a defence, with which the `refused` flags do not go; None for other files."""
    from glcip.io.results.defence_files import defence_from_dict, is_defence
    from glcip.io.results.plan_files import is_plan
    from glcip.io.results.records import read_json

    if is_plan(path) or not is_defence(record := read_json(path)):
        return None
    defence = defence_from_dict(record, path)
    for flag, value in refused.items():
        if value is not None and value is not False:
            raise InputError(f"this is a defence, with which {flag} has no meaning", path)
    return _read_again(source, defence, outputs), defence


def _read_again(
    source: "InputOptions", saved: "Result | Defence", outputs: Iterable[Path | None]
) -> "Instance":
    instance = source.read(cast("Result", saved))  # only its settings and fingerprint are used
    for output in outputs:
        prepare_output(output, source.paths(saved.settings.get("read", {}), instance.read_options))
    return instance


def print_notes(
    source: "InputOptions", instance: "Instance", as_json: bool = False, more: Iterable[str] = ()
) -> None:
    """What was read and assumed; beside JSON, on standard error."""
    size = f"{source.file}: {counted(instance.nodes, 'node')}, {counted(instance.arcs, 'arc')}"
    for note in (size, *instance.notes, *more):
        print(printable(note), file=sys.stderr if as_json else sys.stdout, flush=True)


def save_result(result: "Result | Defence", output: Path) -> None:
    """If the output fails, all of the result goes elsewhere, or else to standard error."""
    from glcip.io.files import Rescued, write_somewhere
    from glcip.io.results.defence_files import defence_to_dict
    from glcip.io.results.result_files import result_to_dict, write_result
    from glcip.model.defence.result import Defence

    try:
        write_somewhere(output, partial(write_result, result))
    except Rescued:
        raise
    except InputError as error:
        record = defence_to_dict(result) if isinstance(result, Defence) else result_to_dict(result)
        print(json.dumps(record), file=sys.stderr)
        raise InputError(f"{error}; the result is printed above instead") from None
