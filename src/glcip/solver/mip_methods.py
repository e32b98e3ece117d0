"""The branch-and-cut methods, with their warm start. SCIP is loaded only when one is used."""

import functools
from collections.abc import Iterator
from typing import TYPE_CHECKING

from glcip.errors import InputError
from glcip.heuristics.construction import by_out_influence
from glcip.heuristics.improvers import improving
from glcip.io.files import require_writable
from glcip.mip.options import MipOptions
from glcip.model.problem import Problem
from glcip.model.run import Limits, Run
from glcip.solver.turns import Engine, take_turns
from glcip.solver.warm_up import toy_run, warm_up_engines

if TYPE_CHECKING:
    from glcip.mip.formulation import Formulation
    from glcip.mip.program import Row

MIP_METHODS = ("arc", "icc", "icc+", "licc+", "cf", "cov", "cov+", "cov+e", "price+", "price+e")

# The warm start gets this much work, and more for each node and arc, within a share of the limits.
_START_WORK, _START_WORK_EACH, _START_SHARE = 2e8, 2e5, 0.1


class MipMethod:
    """One method under one set of options, for one call of `glcip.solve`."""

    def __init__(self, name: str, options: MipOptions) -> None:
        self.name, self.options = name, options
        self._model: Formulation | None = None
        self._cuts: list[Row] | None = None
        if options.export_model is not None:
            if name.startswith("price"):
                raise InputError(
                    f"{name} holds only some of its columns, so its model is no relaxation; "
                    "export that of cov+ or icc+"
                )
            require_writable(options.export_model)
            self._cuts = []

    def warm_up(self) -> None:
        if self.options.warm_start:
            warm_up_engines()
        _compile(self.name)

    def solve(self, run: Run) -> None:
        from glcip.mip import methods

        self._model = methods.formulate(self.name, run.problem)
        if self.options.warm_start:
            _warm_start(run)
        methods.solve(self.name, self._model, run, self.options, self._cuts)

    def finish(self, problem: Problem) -> None:
        """Export the model, even if the solve was cut short or never needed it."""
        from glcip.mip import export, methods

        if self.options.export_model is not None:
            model = self._model or methods.formulate(self.name, problem)
            export.export(model, list(self._cuts or ()), self.name, self.options.export_model)


@functools.cache
def _compile(name: str) -> None:
    from glcip.mip import methods

    methods.compile_kernels(name, toy_run().problem)


def _warm_start(run: Run) -> None:
    run.offer(by_out_influence(run.problem))
    work = _START_WORK + _START_WORK_EACH * (run.problem.nodes + run.problem.instance.arcs)
    limits = run.limits
    allowance = Limits(
        _START_SHARE * limits.seconds_left(), min(work, _START_SHARE * limits.work_left())
    )

    def while_allowed(slices: Iterator[int]) -> Iterator[int]:
        while not allowance.reached() and (done := next(slices, None)) is not None:
            allowance.charge(done)
            yield done

    take_turns(run, [Engine(while_allowed(improving(run, 0)))])
