"""Best known bounds and plans, which a summary compares with and the solver never sees."""

import csv
import math
from pathlib import Path
from typing import NamedTuple

from glcip.bench.jobs import Key
from glcip.errors import InputError

_COLUMNS = ("instance", "alpha", "gamma", "lower", "upper")


class Known(NamedTuple):
    """No plan costs less than `lower`, and one costs `upper`, unless that is infinite."""

    lower: float
    upper: float


Case = tuple[str, float, float]
Reference = dict[Case, Known]


def case_of(key: Key) -> Case:
    return key.name, key.settings.alpha, key.settings.gamma


def is_below(one: float, other: float) -> bool:
    """Below by more than the last digits of a bound that an LP solver printed."""
    return one < other and not math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-6)


def read_reference(path: Path) -> Reference:
    try:
        lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", path) from None
    rows = csv.DictReader(lines)
    reference: Reference = {}
    try:
        if not set(_COLUMNS) <= set(rows.fieldnames or ()):
            raise ValueError(f"a reference needs the columns {', '.join(_COLUMNS)}")
        for row in rows:
            case = row["instance"], _number(row, "alpha"), _number(row, "gamma")
            known = Known(_number(row, "lower", 0.0), _number(row, "upper", math.inf))
            if case in reference:
                raise ValueError("this case is listed twice")
            if is_below(known.upper, known.lower):
                raise ValueError("the lower bound is above the upper")
            reference[case] = known
    except (ValueError, csv.Error) as error:
        raise InputError(str(error), path, max(rows.line_num, 1)) from None
    return reference


def _number(row: dict[str, str], column: str, if_empty: float = math.nan) -> float:
    text = row[column]
    try:
        value = float(text) if text.strip() else if_empty
    except (ValueError, AttributeError):  # a short row has None for its missing cells
        value = math.nan
    if math.isnan(value):
        raise ValueError(f"{column} must be a number, not {text or ''!r}")
    return value
