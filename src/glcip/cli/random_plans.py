"""Saved results and plans under a random model, which a result records or `--model` names."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from glcip.cli.options.random_model import ModelOptions
from glcip.cli.options.source import InputOptions
from glcip.cli.saved_plans import prepare_output, read_with_result
from glcip.errors import InputError

if TYPE_CHECKING:
    from glcip.model.defence.result import Defence
    from glcip.model.instance import Instance
    from glcip.model.result import Result
    from glcip.model.result_fields import Payment

Outputs = Iterable[Path | None]


def read_with_expectation(
    source: InputOptions,
    random: ModelOptions,
    path: Path,
    alpha: str | None,
    refused: Mapping[str, Any],
    outputs: Outputs = (),
) -> "tuple[Instance, Result] | None":
    """As `read_with_result`; None under fixed thresholds. Only a bare plan takes another model."""
    from glcip.io.results.plan_files import read_plan
    from glcip.questions.expected.check import claims_of_seeds
    from glcip.questions.expected.settings import model_settings, refuse

    saved = _saved(path)
    model = model_settings(saved.settings if saved else {}, **random.keywords())
    if saved and model != model_settings(saved.settings):
        raise InputError("this has its own model; glcip simulate --model tries another", path)
    if not model:
        return None
    refuse(model["model"], **refused, **_fixed_options(source))
    if saved:
        return read_with_result(source, path, alpha, outputs=outputs)
    instance = source.read(model=model["model"])
    return instance, claims_of_seeds(instance, read_plan(path, instance), model, alpha)


def read_for_replay(
    source: InputOptions, random: ModelOptions, path: Path | None, outputs: Outputs
) -> "tuple[Instance, Result | Iterable[Payment]] | None":
    """The network and the plan to simulate, if either they or the options have a random model."""
    from glcip.io.results.plan_files import read_plan
    from glcip.model.defence.result import Defence
    from glcip.questions.expected.settings import model_settings, refuse

    saved = None if path is None else _saved(path)
    recorded = saved.settings if saved else {}
    model = model_settings(recorded, **random.keywords()).get("model")
    if not model and "model" not in recorded:
        return None
    if isinstance(saved, Defence):
        raise InputError("this is a defence, with which --model has no meaning", path)
    if saved is None or path is None:
        instance = source.read(model=model)
        return instance, () if path is None else read_plan(path, instance)
    if model:
        if "model" in recorded:
            refuse(model, **_fixed_options(source))
        return read_with_result(source, path, outputs=outputs)
    options = {**recorded.get("read", {}), "model": None, "incentives": "seed"}
    instance = source.read(replace(saved, settings={"read": options}, fingerprint=""))
    for output in outputs:
        prepare_output(output, source.paths(options))
    return instance, saved


def _saved(path: Path) -> "Result | Defence | None":
    from glcip.io.results.plan_files import is_plan
    from glcip.io.results.result_files import read_result

    return None if is_plan(path) else read_result(path)


def _fixed_options(source: InputOptions) -> dict[str, Any]:
    is_seed = (source.incentives or "seed").strip().casefold() == "seed"
    return {"threshold": source.threshold, "incentives": None if is_seed else source.incentives}
