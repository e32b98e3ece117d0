"""From a path to bytes, and from bytes in any usual encoding to tidy UTF-8."""

import codecs
import gzip
import io
import re
import unicodedata
import zlib

from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.limits import check_unpacked
from glcip.io.options import Reading

_BLOCK = 4 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as .xlsx or CSV",
    b"BZh91AY": "packed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "packed with xz; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard; unpack it, or use gzip",
    b"%PDF-": "a PDF, not a table",
}
# Bytes that are not UTF-8, as `surrogateescape` leaves them, and what Windows means by them.
_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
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


def decoded(data: bytes, path: FilePath, reading: Reading) -> bytes:
    """The text as UTF-8 with no byte-order mark, each line ending in one line feed."""
    encoding = _encoding(data, reading)
    if encoding or not data.isascii():
        text = _decode(data, encoding, path, reading).replace("\ufeff", "")
        data = tidy(text, reading).encode(errors="replace")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.rstrip(b"\0\x1a")
    if (zero := data.find(b"\0")) >= 0:
        cause = "it holds a zero byte, so it is damaged or not text"
        raise InputError(cause, path, line_at(data, zero))
    if not data or data.isspace():
        raise InputError("the file is empty", path)
    return data if data.endswith(b"\n") else data + b"\n"


def tidy(text: str, reading: Reading) -> str:
    """One spelling for text that looks the same, so that a name is one node."""
    if text.isascii():
        return text
    plain = unicodedata.normalize("NFC", re.sub("[\u00a0\u2007\u202f]", " ", text))
    if plain != text:
        reading.note("No-break spaces and separate accents were read as their plain forms.")
    return plain


def line_at(data: bytes, position: int) -> int:
    return data.count(b"\n", 0, position) + 1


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


def _encoding(data: bytes, reading: Reading) -> str | None:
    """The encoding that the file marks or the user gave; None for UTF-8 or unknown."""
    if data.startswith(codecs.BOM_UTF8):
        return None
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if reading.encoding:
        return reading.encoding
    even, odd = data[0:200:2].count(0), data[1:200:2].count(0)
    if max(even, odd) > len(data[:200]) // 4 and min(even, odd) * 8 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", data[:200], re.IGNORECASE)
    return declared[1].decode() if declared else None


def _decode(data: bytes, encoding: str | None, path: FilePath, reading: Reading) -> str:
    try:
        return data.decode(encoding or "utf-8")
    except (LookupError, UnicodeError) as error:
        line = line_at(data, getattr(error, "start", 0))
        if encoding:
            raise InputError(f"it is not valid {encoding} text", path, line) from None
    reading.note(
        f"Line {line} of {path} is not UTF-8, so such text was read as Windows-1252 "
        "(--encoding names another code page)."
    )
    return data.decode(errors="surrogateescape").translate(_WESTERN)
