"""Checking the numbers that a caller passes."""

import math
import os
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any

from glcip.engines.limits import WORK_PER_SECOND, Limits
from glcip.engines.mip.mip_options import MipOptions
from glcip.engines.run import Run
from glcip.errors import InputError
from glcip.model.numbers import NEVER, Number, exact, unscaled
from glcip.model.problem import Problem

_MOST_THREADS = 1024


def whole(value: int, name: str, least: int, most: int) -> int:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}")
    return int(value)


def optional(value: Number | None, name: str) -> Number | None:
    """A plain number that is not negative, or None."""
    if value is None:
        return None
    number = exact(value, name)
    if number < 0:
        raise InputError(f"{name} cannot be negative, as {value} is")
    return unscaled(number.numerator, number.denominator)


def _limit(value: float | None, name: str) -> Number | None:
    return None if value == math.inf else optional(value, name)


def _thread_count(threads: int | None) -> int:
    """By default, the cores that this process may use."""
    if threads is not None:
        return whole(threads, "threads", 1, _MOST_THREADS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True, kw_only=True)
class Effort:
    """How a question is worked on: the keywords that they all take."""

    method: str = "auto"
    time_limit: float | None = 60
    work_limit: float | None = None
    threads: int | None = None
    seed: int = 0
    mip: MipOptions | None = None
    scheduler: str | None = None

    @cached_property
    def recorded(self) -> dict[str, Any]:
        """The values, checked and fit for JSON."""
        return {
            "method": self.method,
            "time_limit": _limit(self.time_limit, "the time limit"),
            "work_limit": _limit(self.work_limit, "the work limit"),
            "threads": _thread_count(self.threads),
            "seed": whole(self.seed, "the seed", 0, 2**63),
        }

    def limits(self) -> Limits:
        """Limits whose clock starts now."""
        seconds, work = (self.recorded[name] for name in ("time_limit", "work_limit"))
        return Limits(
            math.inf if seconds is None else seconds,
            math.inf if work is None else work * WORK_PER_SECOND,
        )

    def run(self, problem: Problem, limits: Limits, cutoff: int = NEVER) -> Run:
        seed, threads = self.recorded["seed"], self.recorded["threads"]
        return Run(problem, limits, seed=seed, threads=threads, cutoff=cutoff)
