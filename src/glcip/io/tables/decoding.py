"""From bytes in any usual encoding to tidy UTF-8."""

import codecs
import re
import unicodedata

from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.tables.context import Context

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Bytes that are not UTF-8, as `surrogateescape` leaves them, and what Windows means by them.
_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


def decoded(data: bytes, path: FilePath, context: Context) -> bytes:
    """The text as UTF-8 with no byte-order mark, each line ending in one line feed."""
    encoding = _encoding(data, context)
    if encoding or not data.isascii():
        text = _decode(data, encoding, path, context).replace("\ufeff", "")
        data = tidy(text, context).encode(errors="replace")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.rstrip(b"\0\x1a")
    if (zero := data.find(b"\0")) >= 0:
        cause = "it holds a zero byte, so it is damaged or not text"
        raise InputError(cause, path, line_at(data, zero))
    if not data or data.isspace():
        raise InputError("the file is empty", path)
    return data if data.endswith(b"\n") else data + b"\n"


def tidy(text: str, context: Context) -> str:
    """One spelling for text that looks the same, so that a name is one node."""
    if text.isascii():
        return text
    plain = unicodedata.normalize("NFC", re.sub("[\u00a0\u2007\u202f]", " ", text))
    if plain != text:
        context.note("No-break spaces and separate accents were read as their plain forms.")
    return plain


def line_at(data: bytes, position: int) -> int:
    return data.count(b"\n", 0, position) + 1


def _encoding(data: bytes, context: Context) -> str | None:
    """The encoding that the file marks or the user gave; None for UTF-8 or unknown."""
    if data.startswith(codecs.BOM_UTF8):
        return None
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if context.encoding:
        return context.encoding
    even, odd = data[0:200:2].count(0), data[1:200:2].count(0)
    if max(even, odd) > len(data[:200]) // 4 and min(even, odd) * 8 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", data[:200], re.IGNORECASE)
    return declared[1].decode() if declared else None


def _decode(data: bytes, encoding: str | None, path: FilePath, context: Context) -> str:
    try:
        return data.decode(encoding or "utf-8")
    except (LookupError, UnicodeError) as error:
        line = line_at(data, getattr(error, "start", 0))
        if encoding:
            raise InputError(f"it is not valid {encoding} text", path, line) from None
    context.note(
        f"Line {line} of {path} is not UTF-8, so such text was read as Windows-1252 "
        "(--encoding names another code page)."
    )
    return data.decode(errors="surrogateescape").translate(_WESTERN)
