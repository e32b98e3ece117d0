"""A campaign's log: a JSON line for each run, on the disk before the next is written."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from glcip.bench.entries import Entry, entry_from_dict, entry_to_dict
from glcip.bench.jobs import Key
from glcip.errors import InputError

_OPENING = b'{"log_format"'


def read_log(path: Path) -> dict[Key, Entry]:
    """Each run's last entry. The log is left as it is, so a campaign may be writing to it."""
    try:
        with path.open("rb") as file:
            return _scan(file, path)[0]
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", path) from None


class Log:
    """A log that is open for writing, less the torn line that a crash may have left."""

    def __init__(self, file: BinaryIO, path: Path) -> None:
        self._file, self._path = file, path
        file.seek(0)
        self.entries, sound = _scan(file, path)
        file.truncate(sound)
        file.seek(max(sound - 1, 0))
        if file.read() not in (b"", b"\n"):
            self._write(b"\n")

    def append(self, entry: Entry) -> None:
        if _is_finished(entry):
            self._write(json.dumps(entry_to_dict(entry)).encode() + b"\n")
            self.entries[entry.key] = entry

    def _write(self, data: bytes) -> None:
        descriptor = self._file.fileno()
        try:
            while data:
                data = data[os.write(descriptor, data) :]
            os.fsync(descriptor)
        except OSError as error:
            raise InputError(f"cannot write there: {error.strerror}", self._path) from None


@contextmanager
def open_log(path: Path) -> Iterator[Log]:
    if path.exists() and not path.is_file():
        raise InputError("a campaign's log must be a regular file", path)
    with ExitStack() as stack:
        try:
            file = stack.enter_context(path.open("ab+"))
            _lock(file, path)
            log = Log(file, path)
        except OSError as error:
            raise InputError(f"cannot write there: {error.strerror}", path) from None
        yield log


def _lock(file: BinaryIO, path: Path) -> None:
    if sys.platform == "win32":
        return
    import fcntl

    with suppress(OSError):  # some network file systems have no locks
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError("another campaign is writing to this log", path) from None


def _scan(file: BinaryIO, path: Path) -> tuple[dict[Key, Entry], int]:
    """The entries, and the number of bytes before a torn last line."""
    entries: dict[Key, Entry] = {}
    sound = 0
    for number, line in enumerate(file, 1):
        if line.strip():
            try:
                record = json.loads(line)
            except (ValueError, RecursionError):
                if _is_torn(line, follows_entries=bool(entries)):
                    break
                raise InputError("not a line of a campaign's log: not JSON", path, number) from None
            if _is_finished(entry := entry_from_dict(record, path, number)):
                entries[entry.key] = entry
        sound += len(line)
    return entries, sound


def _is_torn(line: bytes, follows_entries: bool) -> bool:
    """Whether a crash left the line, rather than this being some other file."""
    # A power cut can leave zeros where the data should be.
    opening = line.rstrip(b"\0")[: len(_OPENING)]
    return not line.endswith(b"\n") and (follows_entries or _OPENING.startswith(opening))


def _is_finished(entry: Entry) -> bool:
    return entry.result is None or not entry.result.interrupted
