"""Writing files so that a crash never leaves half of one."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from glcip.errors import InputError

FilePath = str | os.PathLike[str]


class Rescued(InputError):
    """A file could not be written where it was wanted, but is safe elsewhere."""


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Yield a scratch path, with the same suffixes, that takes the place of `path` on success."""
    try:
        if _is_stream(path):
            yield Path(path)
            return
        with _scratch_beside(path) as (final, scratch):
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            if final.exists():
                shutil.copymode(final, scratch)
            scratch.replace(final)
    except OSError as error:
        raise _unwritable(path, error) from None


def write_text(path: FilePath, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def require_writable(path: FilePath) -> None:
    """Fail now, rather than after a long solve, and leave an existing file as it is."""
    try:
        if not _is_stream(path):
            with _scratch_beside(path):
                pass
    except OSError as error:
        raise _unwritable(path, error) from None


@contextmanager
def _scratch_beside(path: FilePath) -> Iterator[tuple[Path, Path]]:
    final = Path(os.path.realpath(path))
    if final.is_dir():
        raise InputError("cannot write there: it is a folder", path)
    if final.exists() and not os.access(final, os.W_OK):
        raise InputError("cannot write there: the file is read-only", path)
    scratch = final.with_name(f".{secrets.token_hex(4)}.{final.name[-200:]}")
    scratch.touch(exist_ok=False)
    try:
        yield final, scratch
    finally:
        scratch.unlink(missing_ok=True)


def _is_stream(path: FilePath) -> bool:
    """Devices and pipes are written to, never replaced."""
    return Path(path).is_char_device() or Path(path).is_fifo()


def _unwritable(path: FilePath, error: OSError) -> InputError:
    return InputError(f"cannot write there: {error.strerror or error}", path)


def write_somewhere(path: FilePath, write: Callable[[FilePath], None]) -> None:
    """Save what took long to make. If `path` fails, the error says where it went instead."""
    try:
        write(path)
    except InputError as error:
        for folder in (tempfile.gettempdir, Path.home, Path.cwd):
            with suppress(OSError, RuntimeError, InputError):
                other = Path(folder(), f"glcip-{secrets.token_hex(4)}-{Path(path).name[-200:]}")
                write(other)
                break
        else:
            raise
        raise Rescued(f"{error}; it was saved as {other} instead") from None
