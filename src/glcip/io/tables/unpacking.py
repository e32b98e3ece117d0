"""From a path to bytes, unpacked."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from typing import Any

import pyarrow as pa

from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.size_limits import check_unpacked

_BLOCK = 4 * 2**20
# By the pattern of their first bytes.
_PACKINGS: dict[bytes, tuple[str, Callable[[io.BytesIO], Any]]] = {
    rb"\x1f\x8b": ("gzip", lambda packed: gzip.GzipFile(fileobj=packed)),
    rb"BZh[1-9](1AY&SY|\x17rE8P)": ("bzip2", bz2.BZ2File),
    rb"\xfd7zXZ": ("xz", lzma.LZMAFile),
    rb"\x28\xb5\x2f\xfd": ("Zstandard", lambda packed: pa.CompressedInputStream(packed, "zstd")),
}
_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as .xlsx or CSV",
    b"7z\xbc\xaf\x27\x1c": "a 7z archive; unpack it",
    b"Rar!\x1a\x07": "a RAR archive; unpack it",
    b"%PDF-": "a PDF, not a table",
    b"$FL2@(#)": "an SPSS file; save it as .dta or CSV",
    b"RDX2\nX\n": "R's own data; save the table with write.csv",
    b"RDX3\nX\n": "R's own data; save the table with write.csv",
    b"X\n\0\0\0": "R's own data; save the table with write.csv",
    b"\xe2\x9b\xbe gt": "graph-tool's binary format; take the GML, GraphML or CSV",
}


def load(path: FilePath) -> bytes:
    """The file's content, unpacked if it is compressed."""
    data = stored(path)
    return unpacked(data, len(data), path)


def stored(path: FilePath) -> bytes:
    try:
        with open(path, "rb") as file:
            start = file.read(_BLOCK)
            if start and not start.strip(b"\0"):
                raise InputError("it holds only zero bytes", path)
            check_unpacked(size := file.seekable() and _size(file), size, path)
            return drained(file, lambda size: size, path, start)
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"cannot read it: {getattr(error, 'strerror', error)}", path) from None


def unpacked(data: bytes, size_on_disk: int, path: FilePath) -> bytes:
    for start, (name, opened) in _PACKINGS.items():
        if re.match(start, data):
            try:
                data = _inflated(data, opened, size_on_disk, path)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"the {name} data is damaged: {error}", path) from None
            break
    for start, what in _UNREAD.items():
        if data.startswith(start):
            raise InputError(f"it is {what}", path)
    return data


def drained(file: Any, packed: Callable[[int], int], path: FilePath, start: bytes = b"") -> bytes:
    """All of a stream, within the limits. `packed` tells how many bytes gave so many."""
    content = io.BytesIO()
    content.write(start)
    while block := file.read(_BLOCK):
        content.write(block)
        check_unpacked(content.tell(), packed(content.tell()), path)
    return content.getvalue()


def _inflated(data: bytes, opened: Callable[[io.BytesIO], Any], most: int, path: FilePath) -> bytes:
    packed = io.BytesIO(data)
    return drained(opened(packed), lambda _: min(packed.tell(), most), path)


def _size(file: io.BufferedReader) -> int:
    position, size = file.tell(), file.seek(0, io.SEEK_END)
    file.seek(position)
    return size
