"""The methods that `--method` can name."""

from collections.abc import Callable
from typing import NamedTuple

from glcip.engines.mip.mip_options import MipOptions
from glcip.engines.run import Run
from glcip.errors import InputError
from glcip.model.problem import Problem
from glcip.solver import portfolio
from glcip.solver.mip_methods import MIP_METHODS, MipMethod


class Method(NamedTuple):
    # Works on the run until it is over.
    solve: Callable[[Run], None]
    # Compiles what cannot wait for its first call, because another program keeps the time.
    warm_up: Callable[[], None] = lambda: None
    # Told the problem that was asked about, before any work and whether or not it needs any.
    begin: Callable[[Problem], None] = lambda _: None
    # Runs in the caller's thread once the answer is made, outside the time limit.
    close: Callable[[], None] = lambda: None
    # Of those in `METHODS`, the one to follow under a deadline, which has engines of its own.
    name: str = "auto"


METHODS = {
    "auto": Method(portfolio.auto),
    "heuristic": Method(portfolio.heuristic, name="heuristic"),
    "search": Method(portfolio.search, name="search"),
}


def method_named(name: str, mip: MipOptions | None = None, scheduler: str | None = None) -> Method:
    if scheduler is not None and name != "auto":
        raise InputError(f"a scheduler spreads the search of auto; {name} cannot use one")
    if name in MIP_METHODS:
        method = MipMethod(name, mip or MipOptions())
        return Method(method.solve, method.warm_up, method.begin, method.close)
    if name not in METHODS:
        names = ", ".join([*METHODS, *MIP_METHODS])
        raise InputError(f"there is no method {name!r}; choose from {names}")
    if mip not in (None, MipOptions()):
        raise InputError(
            f"{name} takes no branch-and-cut options; they are for {', '.join(MIP_METHODS)}"
        )
    if scheduler is not None:
        from glcip.solver.cluster.cluster_method import ClusterMethod

        cluster = ClusterMethod(scheduler)
        return Method(cluster, close=cluster.close)
    return METHODS[name]
