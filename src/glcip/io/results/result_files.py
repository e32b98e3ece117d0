"""Results on disk."""

import json
import math
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, get_args

from glcip.errors import InputError
from glcip.io.files import FilePath, write_text
from glcip.io.results.plan_files import is_plan_table, write_plan
from glcip.model.result import Result
from glcip.model.result_fields import GroupReach, Moment, Payment, Status

# Format 2 is only for values, and for settings that a reader of format 1 would overlook.
FORMATS = (1, 2)
_SETTINGS_OF_FORMAT_2 = ("vary", "group", "rounds", "model")

_NUMBER, _MAYBE_NUMBER = (int, float), (int, float, type(None))
_REQUIRED: dict[str, tuple[type, ...]] = {
    "status": (str,),
    "cost": _MAYBE_NUMBER,
    "lower_bound": _MAYBE_NUMBER,
    "gap": _MAYBE_NUMBER,
    "seconds": _NUMBER,
    "method": (str,),
    "nodes": (int,),
    "arcs": (int,),
    "target": (int,),
    "active": (int,),
    "plan": (list,),
}
_OPTIONAL: dict[str, tuple[type, ...]] = {
    "reach_bound": (int, type(None)),
    **dict.fromkeys(("value", "value_bound", "value_target", "total_value"), _MAYBE_NUMBER),
    "groups": (list,),
    **dict.fromkeys(("share_bound", "expected_reach", "expected_bound"), _MAYBE_NUMBER),
    "interval": (list, type(None)),
    "obstacle": (str, type(None)),
    "interrupted": (bool,),
    "out_of_memory": (bool,),
    "fingerprint": (str,),
    "settings": (dict,),
    "history": (list,),
    "seeds": (list,),
    "details": (dict,),
}
_SETTINGS = {
    "alpha": _MAYBE_NUMBER,
    "gamma": _NUMBER,
    "budget": _MAYBE_NUMBER,
    "read": (dict,),
    "margin": _NUMBER,
    "noise": _NUMBER,
    "vary": (str,),
    "group": (str,),
    "group_alpha": (dict,),
    "rounds": (int,),
    "model": (str,),
    "probability": _MAYBE_NUMBER,
    "epsilon": _MAYBE_NUMBER,
}
_GROUP = {"name": (str,), "size": _NUMBER, "target": _NUMBER, "reached": _NUMBER}
_PAYMENT = {"node": (str, int), "incentive": _NUMBER, "cost": _NUMBER}


def result_to_dict(result: Result) -> dict[str, Any]:
    settings = result.settings
    is_sure_reach = settings.get("budget") is not None and "noise" in settings
    is_new = any(name in settings for name in _SETTINGS_OF_FORMAT_2) or is_sure_reach
    record: dict[str, Any] = {"format": 2 if is_new or result.total_value is not None else 1}
    record |= {part.name: getattr(result, part.name) for part in fields(result) if part.compare}
    record["groups"] = [group._asdict() for group in result.groups]
    record["plan"] = [{"node": str(n), "incentive": p, "cost": c} for n, p, c in result.plan]
    return record


def result_from_dict(record: Any, path: FilePath | None = None, line: int | None = None) -> Result:
    """The result in a parsed JSON object; keys that are not a result's are ignored."""
    try:
        version = typed_fields(record, {"format": (int,)})["format"]
        if version not in FORMATS:
            raise ValueError(f"it has format {version}, and this glcip reads up to {FORMATS[-1]}")
        parts = typed_fields(record, _REQUIRED) | typed_fields(record, _OPTIONAL, required=False)
        if parts["status"] not in get_args(Status):
            raise ValueError(f"there is no status {parts['status']!r}")
        if typed_fields(parts.get("settings", {}), _SETTINGS, required=False).get("gamma", 1) <= 0:
            raise ValueError("its gamma is not positive")
        parts["plan"] = tuple(
            Payment(**typed_fields(payment, _PAYMENT)) for payment in parts["plan"]
        )
        shares = parts.get("settings", {}).get("group_alpha", {})
        typed_fields(shares, dict.fromkeys(shares, _NUMBER))
        groups = parts.get("groups", ())
        parts["groups"] = tuple(GroupReach(**typed_fields(group, _GROUP)) for group in groups)
        if parts.get("interval") is not None:
            ends = dict(zip(("low", "high"), parts["interval"], strict=True))
            parts["interval"] = tuple(typed_fields(ends, dict.fromkeys(ends, _NUMBER)).values())
        parts["seeds"] = tuple(map(str, parts.get("seeds", ())))
        parts["history"] = tuple(Moment(*moment) for moment in parts.get("history", ()))
    except (ValueError, TypeError) as error:
        raise InputError(f"not a usable glcip result: {error}", path, line) from None
    return Result(**parts)


def write_result(result: Result, path: FilePath) -> None:
    """Save a result atomically: as JSON, or only its plan if the name ends in `.csv` or `.xlsx`.

    >>> import glcip, pathlib, tempfile
    >>> result = glcip.solve(glcip.generate("small-world", nodes=30, degree=4), alpha=0.5)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     glcip.write_result(result, pathlib.Path(folder, "result.json"))
    ...     glcip.read_result(pathlib.Path(folder, "result.json")) == result
    True
    """
    if is_plan_table(path):
        write_plan(result, path)
    else:
        write_text(path, json.dumps(result_to_dict(result)) + "\n")


def read_result(path: FilePath) -> Result:
    """Read a result that was saved as JSON. Its nodes are labels as text.

    >>> import glcip, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "result.json")
    ...     glcip.write_result(glcip.solve(glcip.generate(nodes=10, degree=2)), path)
    ...     glcip.read_result(path).status
    'optimal'
    """
    if is_plan_table(path):
        raise InputError("a CSV file or workbook holds only a plan; save the result as .json", path)
    try:
        return result_from_dict(json.loads(_text_of(path)), path)
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg}", path, error.lineno) from None
    except RecursionError:
        raise InputError("not a glcip result: it is nested too deeply", path) from None


def typed_fields(record: Any, types: Mapping[str, tuple[type, ...]], required: bool = True) -> dict:
    if not isinstance(record, dict):
        raise ValueError(f"expected an object with {', '.join(types)}")
    for key, allowed in types.items():
        if key not in record:
            if required:
                raise ValueError(f"{key!r} is missing")
        elif type(value := record[key]) not in allowed or (
            isinstance(value, float) and not math.isfinite(value)
        ):
            raise ValueError(f"{key!r} cannot be {value!r:.40}")
    return {key: record[key] for key in types if key in record}


def _text_of(path: FilePath) -> str:
    try:
        data = Path(path).read_bytes()
        return data.decode(json.detect_encoding(data))
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", path) from None
    except UnicodeDecodeError:
        raise InputError("it is not UTF-8 or UTF-16 text", path) from None
