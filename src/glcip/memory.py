"""Staying within a limit on address space (`ulimit -v`), where libraries would hang or abort."""

import ctypes
import math
import os
from contextlib import suppress
from pathlib import Path

_M_ARENA_MAX = -8


def spare_address_space() -> None:
    """Under a limit, keep libraries that are not loaded yet from reserving what they never use."""
    if address_space_left() == math.inf:
        return
    # OpenBLAS retries for ever if a thread's buffer does not fit.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    os.environ.setdefault("JE_ARROW_MALLOC_CONF", "background_thread:false")
    with suppress(OSError, AttributeError):
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def require_address_space(size: int) -> None:
    """Raise MemoryError now, before code that cannot raise it."""
    if address_space_left() < size:
        raise MemoryError


def address_space_left() -> float:
    try:
        import resource

        limit = resource.getrlimit(resource.RLIMIT_AS)[0]
        if limit == resource.RLIM_INFINITY:
            return math.inf
        return limit - int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    except (ImportError, OSError):  # not Linux
        return math.inf


def is_out_of_memory(error: BaseException) -> bool:
    """Whether this is a MemoryError, or how a library says the same."""
    signs = ("failed to map segment", "cannot allocate memory", "can't start new thread")
    if isinstance(error, MemoryError) or any(sign in str(error).casefold() for sign in signs):
        return True
    cause = error.__cause__ or error.__context__
    is_import = isinstance(error, ImportError | OSError)
    return is_import and cause is not None and is_out_of_memory(cause)
