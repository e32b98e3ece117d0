"""Compiled kernels on disk. A file that is stale, damaged or unwritable only costs a recompile.

Numba's own cache watches only a kernel's own source file, and runs whatever it finds.
"""

import functools
import hashlib
import logging
import os
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import serialize
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from glcip.memory import require_address_space, spare_address_space

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"\nfrom (glcip[\w.]*) import (\([^)]*\)|.*)")
_TOOLS = (numba.__version__, llvmlite.__version__, sys.implementation.cache_tag)

# LLVM aborts the process when memory runs out. Its first compilation also loads SciPy's BLAS.
_ROOM_TO_LOAD, _ROOM_TO_COMPILE, _ROOM_FOR_BLAS = 24 * 2**20, 100 * 2**20, 150 * 2**20

_log = logging.getLogger("glcip.compiling")


def prepare_to_compile(is_kept: bool) -> None:
    spare_address_space()
    require_address_space(_ROOM_TO_COMPILE + _ROOM_FOR_BLAS * ("scipy.linalg" not in sys.modules))
    later = "Later runs reuse it, and `glcip compile` prepares every command at once."
    if not is_kept:
        later = "It cannot be kept for later runs: set NUMBA_CACHE_DIR to a writable folder."
    _log.info("Compiling what this command needs, outside the time limit. %s", later)


class KernelCache(FunctionCache):
    """One file for each signature, which begins with a checksum of the source and the rest."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._kernel, self._module = function.__qualname__, function.__module__

    def load_overload(self, signature: Any, context: Any) -> Any:
        require_address_space(_ROOM_TO_LOAD)
        if (loaded := self._load(signature, context)) is None:
            prepare_to_compile(is_kept=True)
        return loaded

    def _load(self, signature: Any, context: Any) -> Any:
        try:
            content = self._file(signature, context.codegen()).read_bytes()
            if content[:32] != self._checksum(content[32:]):
                return None
            # Numba would load all of its compiler and SciPy's BLAS here, for half a second.
            rtsys.initialize(context)
            return self._impl.rebuild(context, pickle.loads(content[32:]))
        except (OSError, ImportError, AttributeError, pickle.PickleError):
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not self._impl.check_cachable(compiled):
            return
        path = self._file(signature, compiled.codegen)
        scratch = path.with_suffix(f".{os.urandom(4).hex()}.tmp")
        content = serialize.dumps(self._impl.reduce(compiled))
        with suppress(OSError):
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                scratch.write_bytes(self._checksum(content) + content)
                scratch.replace(path)
            finally:
                scratch.unlink(missing_ok=True)

    def _file(self, signature: Any, codegen: Any) -> Path:
        key = hashlib.sha256(repr((signature, codegen.magic_tuple(), _TOOLS)).encode())
        name = re.sub(r"[^\w.]", "", f"{self._module.rpartition('.')[2]}.{self._kernel}")
        return Path(self.cache_path, f"{name}.{key.hexdigest()[:20]}.nbc")

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(source_stamp(self._module) + content).digest()


@functools.cache
def source_stamp(module: str) -> bytes:
    """A digest of a module's source, and of all that it imports from this package."""
    found, waiting = {module}, [module]
    while waiting:
        fresh = _source(waiting.pop())[1] - found
        found |= fresh
        waiting += fresh
    return hashlib.sha256(b"".join(_source(name)[0] for name in sorted(found))).digest()


@functools.cache
def _source(module: str) -> tuple[bytes, frozenset[str]]:
    """The digest of a module's source, and the modules that it imports."""
    path = _PACKAGE.joinpath(*module.split(".")[1:])
    source = path.with_suffix(".py").read_bytes() if path.with_suffix(".py").is_file() else b""
    imported = set()
    for origin, names in _IMPORT.findall(source):
        if _PACKAGE.joinpath(*origin.decode().split(".")[1:]).is_dir():
            imported |= {f"{origin.decode()}.{name}" for name in re.findall(r"\w+", names.decode())}
        else:
            imported.add(origin.decode())
    return hashlib.sha256(source).digest(), frozenset(imported)
