"""The methods that `--method` can name."""

from collections.abc import Callable
from typing import NamedTuple

from glcip.errors import InputError
from glcip.mip.options import MipOptions
from glcip.model.problem import Problem
from glcip.model.run import Run
from glcip.solver import portfolio
from glcip.solver.mip_methods import MIP_METHODS, MipMethod
from glcip.solver.warm_up import warm_up_engines


class Method(NamedTuple):
    # Works on the run until it is over.
    solve: Callable[[Run], None]
    # Compiles the method's kernels, or loads them from the cache, before the clock starts.
    warm_up: Callable[[], None] = warm_up_engines
    # Runs in the caller's thread once the solve is over, outside the time limit.
    finish: Callable[[Problem], None] = lambda _: None


METHODS = {
    "auto": Method(portfolio.auto),
    "heuristic": Method(portfolio.heuristic),
    "search": Method(portfolio.search),
}


def method_named(name: str, mip: MipOptions | None = None, scheduler: str | None = None) -> Method:
    if scheduler is not None and name != "auto":
        raise InputError(f"a scheduler spreads the search of auto; {name} cannot use one")
    if name in MIP_METHODS:
        method = MipMethod(name, mip or MipOptions())
        return Method(method.solve, method.warm_up, method.finish)
    if name not in METHODS:
        names = ", ".join([*METHODS, *MIP_METHODS])
        raise InputError(f"there is no method {name!r}; choose from {names}")
    if mip not in (None, MipOptions()):
        raise InputError(
            f"{name} takes no branch-and-cut options; they are for {', '.join(MIP_METHODS)}"
        )
    if scheduler is not None:
        from glcip.solver.cluster import ClusterMethod

        cluster = ClusterMethod(scheduler)
        return Method(cluster, finish=lambda _: cluster.close())
    return METHODS[name]
