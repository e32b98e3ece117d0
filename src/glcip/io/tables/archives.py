"""The files in a zip or tar archive. They are read in memory, and nothing is written to disk."""

import io
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.tables.unpacking import drained, unpacked
from glcip.wording import listed, shown

_NOT_DATA = re.compile(
    r"^(readme|read_me|licen[cs]e|copying|citation|changelog|codebook|meta\.|ent\.|gprops\.|~\$)"
    r"|[._-]readme(\.|$)|^thumbs\.db$"
    r"|\.(md|rst|pdf|html?|docx?|rtf|bib|png|jpe?g|gif|svg|py|r|m|do|ipynb|ya?ml|ini)$"
)
_NODE_TABLE = re.compile(r"(^|[._ -])(node|vertex|vertice|people|attribute)(s|s?_?list)?([._ -]|$)")


class Archive:
    def __init__(self, data: bytes, size_on_disk: int, path: FilePath) -> None:
        self._path, self._size = path, size_on_disk
        with self._guarded():
            members = _zipped(data) if data.startswith(b"PK") else _tarred(data)
            self._members = {
                name: opener
                for name, opener in members
                if not re.search(r"(^|/)(\.[^./]|__MACOSX/)", name)
            }

    def content(self, name: str) -> tuple[bytes, str]:
        """A member's bytes, and what messages call it."""
        place = f"{self._path}, member {shown(name)}"
        with self._guarded():
            data = drained(self._members[name](), lambda _: self._size, place)
        data = unpacked(data, self._size, place)
        if is_archive(data):
            raise InputError("it is an archive within an archive; unpack the outer one", place)
        return data, place

    def network(self, wanted: str | None) -> str:
        """The member that is wanted, or else the only one that could be a network."""
        if wanted is not None:
            found = [name for name in self._members if name == wanted]
            found = found or [name for name in self._members if name.endswith(f"/{wanted}")]
            if len(found) == 1:
                return found[0]
            cause = f"{'several files' if found else 'no file'} in it is called {shown(wanted)}"
            raise InputError(f"{cause}; it holds {listed(found or self._members)}", self._path)
        data = self._data()
        names = [name for name in data if not _lists_nodes(name)] or data
        if len(names) == 1:
            return names[0]
        if not names:
            cause = f"there is no network in it; it holds {listed(self._members)}"
            raise InputError(cause, self._path)
        cause = f"several files in it could be the network: {listed(names)}"
        raise InputError(f"{cause}; choose one with --member NAME", self._path)

    def nodes_beside(self, network: str) -> str | None:
        """The node table whose name pairs it with this member, as nodes.csv with edges.csv."""
        folder, _, name = network.casefold().rpartition("/")
        stem, _, suffix = name.partition(".")
        pairs = {f"{stem}.nodes.{suffix}", re.sub("edges|links|arcs", "nodes", name)} - {name}
        found = (each for each in self._data() if each.casefold().rpartition("/")[0] == folder)
        return next((each for each in found if _base(each) in pairs), None)

    def node_table(self) -> str:
        data = self._data()
        names = [name for name in data if _lists_nodes(name)] or data
        if len(names) != 1:
            cause = f"it is unclear which of {listed(names)} lists the nodes; unpack that one"
            raise InputError(cause, self._path)
        return names[0]

    def others(self, *used: str | None) -> list[str]:
        return [name for name in self._data() if name not in used]

    def _data(self) -> list[str]:
        return [name for name in self._members if not _NOT_DATA.search(_base(name))]

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # the libraries raise errors of every kind on damaged files
            raise InputError(f"the archive cannot be read: {error}", self._path) from None


def is_archive(data: bytes) -> bool:
    """A workbook is a zip file too, but no archive."""
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        try:
            return "[Content_Types].xml" not in zipfile.ZipFile(io.BytesIO(data)).namelist()
        except Exception:
            return b"[Content_Types].xml" not in data and b"xl/" not in data
    return data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]


def _base(name: str) -> str:
    return name.rpartition("/")[2].casefold()


def _lists_nodes(name: str) -> bool:
    return bool(_NODE_TABLE.search(_base(name)))


def _zipped(data: bytes) -> Iterator[tuple[str, Callable[[], Any]]]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if {"mimetype", "content.xml"} <= set(archive.namelist()):
        raise ValueError("it is an OpenDocument file; save it as .xlsx or CSV")

    def opened(member: zipfile.ZipInfo) -> Any:
        if member.flag_bits & 1:
            raise ValueError("it needs a password; unpack it")
        # The library unpacks the other methods without regard to any limit.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("it is packed in an unusual way; unpack it")
        return archive.open(member)

    for member in archive.infolist():
        if not member.is_dir():
            yield member.filename.replace("\\", "/"), partial(opened, member)


def _tarred(data: bytes) -> Iterator[tuple[str, Callable[[], Any]]]:
    archive = tarfile.TarFile(fileobj=io.BytesIO(data))
    for member in archive:
        if member.isfile():
            yield member.name.removeprefix("./"), partial(archive.extractfile, member)
