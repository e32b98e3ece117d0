"""What is asked under a random model, checked; and the instance as such a model sees it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from glcip.errors import InputError
from glcip.io.tables.decimals import decimals_of
from glcip.model.expectation import MODEL_NAMES
from glcip.model.instance import MENU_ONLY, Instance, Menus
from glcip.model.payments import seed_offers
from glcip.model.shares import Share, share_of

# The name of the default model, for a plan or an instance that was made for a random one.
FIXED = "threshold"
KEYWORDS = ("model", "probability", "rescale", "epsilon")
_MOST_COST_DECIMALS = 6
_WHY_NOT = {
    "gamma": "influence has no exponent there",
    "margin": "the model already leaves the thresholds to chance",
    "noise": "the model already leaves the thresholds to chance",
    "vary": "it is about --noise",
    "confidence": "it is about --noise",
    "samples": "--epsilon sets how many are drawn",
    "group": "it plans for the whole network; glcip simulate --by shows how groups fare",
    "group_alpha": "it plans for the whole network",
    "rounds": "its cascades run to their end",
    "method": "it always samples",
    "mip": "it always samples",
    "scheduler": "it samples on this machine's threads",
    "upcutoff": "use --budget",
    "start": "sampling starts afresh",
    "threshold": "glcip simulate --model threshold tries a plan on fixed thresholds",
    "incentives": "every incentive is a seed",
}


def model_settings(
    recorded: Mapping[str, Any],
    model: str | None = None,
    probability: Share | None = None,
    rescale: bool = False,
    epsilon: Share | None = None,
) -> dict[str, Any]:
    """The settings of the random model that is named, or else recorded; none for the default."""
    model = recorded.get("model") if model is None else str(model).lower()
    given = {"probability": probability, "rescale": rescale or None, "epsilon": epsilon}
    if model in (None, FIXED):
        if used := [name for name, value in given.items() if value is not None]:
            needed = "ic" if used[0] == "probability" else "lt or ic"
            raise InputError(f"--{used[0]} needs --model {needed}")
        return {}
    if model not in MODEL_NAMES:
        raise InputError(f"--model is {FIXED}, lt or ic, not {model!r}")
    if probability is not None and (rescale or model != "ic"):
        raise InputError(
            "--probability replaces the weights, so it goes without --rescale"
            if model == "ic"
            else "--probability is for --model ic; under lt, weights are shares of a threshold"
        )
    if probability is None and not rescale:
        rescale = bool(recorded.get("rescale"))
        probability = recorded.get("probability") if model == "ic" else None
    return {
        "model": model,
        "probability": _share(probability, "the probability"),
        "rescale": bool(rescale),
        "epsilon": _share(epsilon, "epsilon"),
    }


def model_for(
    instance: Instance, keywords: dict[str, Any], recorded: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """`model_settings` of the keywords, which lose them. By default a result's, or as was read."""
    given = {name: keywords.pop(name) for name in KEYWORDS if name in keywords}
    settings = model_settings({**instance.read_options, **(recorded or {})}, **given)
    if not settings:
        require_thresholds(instance, f"--model {FIXED}")
    return settings


def require_thresholds(instance: Instance, what: str) -> None:
    if "model" in instance.read_options:
        raise InputError(f"{what} needs thresholds; this network was read for a random model")


def _share(share: Share | None, name: str) -> float | None:
    return None if share is None else float(share_of(share, name))


def refuse(model: str, **options: Any) -> None:
    """Raise an error for the first of these options that is in use."""
    for name, value in options.items():
        if value is not None and value != {"gamma": 1, "method": "auto"}.get(name):
            flag = "A branch-and-cut option" if name == "mip" else f"--{name.replace('_', '-')}"
            raise InputError(f"{flag} has no meaning under --model {model}: {_WHY_NOT[name]}")


def with_seeds(instance: Instance, model: str) -> Instance:
    """The instance as `glcip.read` gives it for a random model: seeds, at their nodes' costs."""
    options = dict(instance.read_options)
    if "model" in options:
        return instance
    menus, is_seed, factors = instance.menus, seed_offers(instance), instance.cost_factors
    costs = np.ones(instance.nodes) if factors is None else factors.astype(float)
    costs[is_seed] = menus.cost[menus.start[:-1][is_seed]] / instance.cost_scale
    payable = (
        (np.diff(menus.start) > 0) | (menus.unit_cost != MENU_ONLY) | (instance.threshold == 0)
    )
    decimals = decimals_of(costs[payable])
    scale = 10 ** (_MOST_COST_DECIMALS if decimals is None else decimals)
    seeds = Menus(
        np.append(0, payable.cumsum()),
        np.full(payable.sum(), instance.scale),
        np.rint(costs[payable] * scale),
        np.full(instance.nodes, MENU_ONLY),
    )
    options.pop("threshold", None)
    if options.pop("incentives", None) != "seed":
        options.pop("costs", None)
    return replace(
        instance,
        threshold=np.full(instance.nodes, instance.scale),
        menus=seeds,
        cost_scale=scale,
        rounded=False,
        read_options=options | {"model": model},
    )
