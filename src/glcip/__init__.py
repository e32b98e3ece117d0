"""Least-cost plans for spreading adoption through a network.

The names in `__all__` are the public interface; every submodule is internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from glcip.errors import InputError as InputError
    from glcip.io.generators import generate as generate
    from glcip.io.reading import from_frame as from_frame
    from glcip.io.reading import from_networkx as from_networkx
    from glcip.io.reading import from_sparse as from_sparse
    from glcip.io.reading import read as read
    from glcip.io.results import read_result as read_result
    from glcip.io.results import write_result as write_result
    from glcip.io.writing import write as write
    from glcip.model.check import Verdict as Verdict
    from glcip.model.check import check as check
    from glcip.model.instance import Instance as Instance
    from glcip.model.result import Payment as Payment
    from glcip.model.result import Result as Result
    from glcip.solver.api import Progress as Progress
    from glcip.solver.api import solve as solve

# Each name's module is imported on first use, so that the command starts without NumPy or Numba.
_MODULE_OF = {
    "InputError": "errors",
    "Instance": "model.instance",
    "Payment": "model.result",
    "Progress": "solver.api",
    "Result": "model.result",
    "Verdict": "model.check",
    "check": "model.check",
    "from_frame": "io.reading",
    "from_networkx": "io.reading",
    "from_sparse": "io.reading",
    "generate": "io.generators",
    "read": "io.reading",
    "read_result": "io.results",
    "solve": "solver.api",
    "write": "io.writing",
    "write_result": "io.results",
}
__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'glcip' has no attribute {name!r}")
    return getattr(importlib.import_module(f"glcip.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
