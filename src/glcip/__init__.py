"""Least-cost plans for spreading adoption through a network.

The names in `__all__` are the public interface; every submodule is internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from glcip.analysis.curve import Curve as Curve
    from glcip.analysis.curve import curve as curve
    from glcip.analysis.plots import plot_cascade as plot_cascade
    from glcip.analysis.plots import plot_curve as plot_curve
    from glcip.analysis.plots import plot_network as plot_network
    from glcip.analysis.plots import plot_progress as plot_progress
    from glcip.analysis.plots import plot_stress as plot_stress
    from glcip.analysis.report import write_report as write_report
    from glcip.analysis.robust import solve_robust as solve_robust
    from glcip.analysis.simulation import Simulation as Simulation
    from glcip.analysis.simulation import simulate as simulate
    from glcip.analysis.stress import StressTest as StressTest
    from glcip.analysis.stress import stress_test as stress_test
    from glcip.errors import InputError as InputError
    from glcip.io.generators import generate as generate
    from glcip.io.reading import from_frame as from_frame
    from glcip.io.reading import from_networkx as from_networkx
    from glcip.io.reading import from_sparse as from_sparse
    from glcip.io.reading import read as read
    from glcip.io.results import read_result as read_result
    from glcip.io.results import write_result as write_result
    from glcip.io.writing import write as write
    from glcip.mip.options import MipOptions as MipOptions
    from glcip.model.check import Verdict as Verdict
    from glcip.model.check import check as check
    from glcip.model.instance import Instance as Instance
    from glcip.model.result import Payment as Payment
    from glcip.model.result import Result as Result
    from glcip.solver.api import Progress as Progress
    from glcip.solver.api import solve as solve

# Each name's module is imported on first use, so that the command starts without NumPy or Numba.
_MODULE_OF = {
    "Curve": "analysis.curve",
    "InputError": "errors",
    "Instance": "model.instance",
    "MipOptions": "mip.options",
    "Payment": "model.result",
    "Progress": "solver.api",
    "Result": "model.result",
    "Simulation": "analysis.simulation",
    "StressTest": "analysis.stress",
    "Verdict": "model.check",
    "check": "model.check",
    "curve": "analysis.curve",
    "from_frame": "io.reading",
    "from_networkx": "io.reading",
    "from_sparse": "io.reading",
    "generate": "io.generators",
    "plot_cascade": "analysis.plots",
    "plot_curve": "analysis.plots",
    "plot_network": "analysis.plots",
    "plot_progress": "analysis.plots",
    "plot_stress": "analysis.plots",
    "read": "io.reading",
    "read_result": "io.results",
    "simulate": "analysis.simulation",
    "solve": "solver.api",
    "solve_robust": "analysis.robust",
    "stress_test": "analysis.stress",
    "write": "io.writing",
    "write_report": "analysis.report",
    "write_result": "io.results",
}
__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'glcip' has no attribute {name!r}")
    return getattr(importlib.import_module(f"glcip.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
