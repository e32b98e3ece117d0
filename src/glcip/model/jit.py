"""How kernels are compiled: cached, and without the GIL."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_COMMON: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_module_stamps: dict[str, int] = {}


def kernel(function: Function) -> Function:
    """Compile a function that is called from Python and may allocate arrays."""
    return _compile(function, _nrt=True)


def hot_kernel(function: Function) -> Function:
    """Compile a function that is called from Python and neither allocates nor returns arrays.

    Without Numba's reference counting, passing tuples of arrays around costs nothing.
    """
    return _compile(function, _nrt=False)


def approximate_kernel(function: Function) -> Function:
    """A `hot_kernel` whose sums of floats may be reordered, so that they are vectorised."""
    return _compile(function, _nrt=False, fastmath={"reassoc", "nsz", "contract"})


def subroutine(function: Function) -> Function:
    """Compile a non-allocating function for other kernels to inline; Python cannot call it."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, "forceinline": True, "_nrt": False}
    _stamp(function)
    return cast(Function, numba.njit(**_COMMON, **options)(function))


def _compile(function: Function, **options: Any) -> Function:
    function.__qualname__ += f"_{_stamp(function):08x}"
    compiled = numba.njit(**_COMMON, **options)(function)
    with suppress(RuntimeError):  # neither the install nor the user's cache folder is writable
        compiled.enable_caching()
    return cast(Function, compiled)


def _stamp(function: Callable[..., Any]) -> int:
    """A checksum of the function's module and of the kernel modules that it imports from.

    Numba's cache notices a change to a kernel's own file only, not to the files of its callees.
    """
    module = function.__module__
    if module not in _module_stamps:
        sources = {getattr(value, "__module__", None) for value in function.__globals__.values()}
        imported = sorted(stamp for name, stamp in _module_stamps.items() if name in sources)
        path = Path(function.__code__.co_filename)
        source = path.read_bytes() if path.is_file() else b""
        _module_stamps[module] = zlib.crc32(source + repr(imported).encode())
    return _module_stamps[module]
