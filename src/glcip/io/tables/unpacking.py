"""From a path to bytes, unpacked."""

import gzip
import io
import zlib

from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.size_limits import check_unpacked

_BLOCK = 4 * 2**20


_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as .xlsx or CSV",
    b"BZh91AY": "packed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "packed with xz; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard; unpack it, or use gzip",
    b"%PDF-": "a PDF, not a table",
}


def load(path: FilePath) -> bytes:
    """The file's content, unpacked if it is gzip."""
    try:
        with open(path, "rb") as file:
            start = file.read(_BLOCK)
            if start and not start.strip(b"\0"):
                raise InputError("it holds only zero bytes", path)
            check_unpacked(size := file.seekable() and _size(file), size, path)
            data = _drain(file, start, None, path)
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"cannot read it: {getattr(error, 'strerror', error)}", path) from None
    if data.startswith(b"\x1f\x8b"):
        packed = io.BytesIO(data)
        try:
            data = _drain(gzip.GzipFile(fileobj=packed), b"", packed, path)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"the gzip data is damaged: {error}", path) from None
    for start, what in _UNREAD.items():
        if data.startswith(start):
            raise InputError(f"it is {what}", path)
    return data


def _size(file: io.BufferedReader) -> int:
    position, size = file.tell(), file.seek(0, io.SEEK_END)
    file.seek(position)
    return size


def _drain(
    file: io.BufferedIOBase, start: bytes, packed: io.BytesIO | None, path: FilePath
) -> bytes:
    content = io.BytesIO()
    content.write(start)
    while block := file.read(_BLOCK):
        content.write(block)
        check_unpacked(content.tell(), (packed or content).tell(), path)
    return content.getvalue()
