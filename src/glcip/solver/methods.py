"""The methods that `--method` can name."""

from collections.abc import Callable
from typing import NamedTuple

from glcip.errors import InputError
from glcip.heuristics.construction import by_out_influence
from glcip.model.run import Run
from glcip.solver import portfolio
from glcip.solver.warm_up import warm_up_engines


class Method(NamedTuple):
    # Works on the run until it is over.
    solve: Callable[[Run], None]
    # Compiles the method's kernels, or loads them from the cache, before the clock starts.
    warm_up: Callable[[], None] = warm_up_engines


def from_first_plan(engines: Callable[[Run], None]) -> Callable[[Run], None]:
    """Our engines need a plan to start from."""

    def solve(run: Run) -> None:
        run.offer(by_out_influence(run.problem))
        if not run.is_over():
            engines(run)

    return solve


METHODS = {
    "auto": Method(from_first_plan(portfolio.auto)),
    "heuristic": Method(from_first_plan(portfolio.heuristic)),
    "search": Method(from_first_plan(portfolio.search)),
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"there is no method {name!r}; choose from {', '.join(METHODS)}")
    return METHODS[name]
