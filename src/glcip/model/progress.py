"""A solve that is still under way."""

from collections.abc import Callable
from dataclasses import dataclass, field

from glcip.model.numbers import Number
from glcip.model.result import Result


@dataclass(frozen=True)
class Progress:
    """A solve so far. `result()` builds what it would return now, which takes a replay."""

    seconds: float
    cost: Number | None
    lower_bound: Number
    gap: float | None
    active: int
    reach_bound: int
    result: Callable[[], Result] = field(repr=False, compare=False)
    value: Number | None = None
    value_bound: Number | None = None
