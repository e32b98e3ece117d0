"""Compressed files and archives."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pyarrow as pa
import pytest

from glcip import InputError
from tests.contents import arcs, notes

EDGES = b"source,target\na,b\n"


def zipped(members, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def tarred(members):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w:bz2") as archive:
        link = tarfile.TarInfo("link.csv")
        link.type, link.linkname = tarfile.SYMTYPE, "elsewhere.csv"
        archive.addfile(link)
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        bz2.compress(EDGES, 1),
        lzma.compress(EDGES),
        pa.compress(EDGES, "zstd", asbytes=True),
        zipped({"README.txt": b"x y\n", "__MACOSX/._e.csv": b"\0", "d/e.gz": gzip.compress(EDGES)}),
        tarred({"x/README.x": b"x y\n", "x/meta.x": b"name: x\n", "x/out.x": EDGES}),
    ],
    ids=["bz2", "xz", "zstd", "zip", "tar"],
)
def test_downloads_are_read_as_they_are(read, content):
    assert arcs(read(content)) == {("a", "b"): 1}


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_nothing_is_written_where_an_archive_says(read, tmp_path, monkeypatch, pack):
    (inner := tmp_path / "inner").mkdir()
    monkeypatch.chdir(inner)
    assert read(pack({"../out.csv": EDGES})).arcs == 1
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["edges.csv", "inner"]


def test_several_networks_ask_which(read):
    content = zipped({"w/one.csv": EDGES, "w/two.csv": EDGES + b"b,c\n"})
    with pytest.raises(InputError, match=r"'w/one.csv', 'w/two.csv'.*--member"):
        read(content)
    instance = read(content, member="two.csv")
    assert (instance.arcs, instance.read_options["member"]) == (2, "two.csv")
    with pytest.raises(InputError, match="no file in it is called 'three'"):
        read(content, member="three")
    with pytest.raises(InputError, match="--member does not apply"):
        read(EDGES, member="one.csv")


def test_the_node_table_beside_the_arcs_is_read(read):
    members = {"edges.csv": EDGES, "nodes.csv": b"id,age\na,1\nb,2\nc,3\n", "gprops.csv": b"a,b\n"}
    instance = read(zipped(members))
    assert instance.attributes == {"age": [1, 2, 3]}
    assert "nodes in 'nodes.csv'" in notes(instance)


def test_archives_stay_within_the_limits(read, monkeypatch):
    monkeypatch.setattr("glcip.io.size_limits.ALWAYS_UNPACKED", 10**5)
    endless = b"1 2\n" * 10**5
    inner = zipped({"a.gz": gzip.compress(endless)})
    for content in (bz2.compress(endless), lzma.compress(endless), zipped({"a": endless}), inner):
        with pytest.raises(InputError, match="unpacks to more than the limit"):
            read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"a.zip": zipped({"a": EDGES})}), "archive within an archive"),
        (zipped({"a": EDGES}, zipfile.ZIP_BZIP2), "unusual way"),
        (zipped({"README.md": b"x"}), "no network in it"),
        (zipped({"a": EDGES})[:-30], "cannot be read"),
        (zipped({"a": b"from,to,weight\na,b,x\n"}), "member 'a', line 2"),
        (lzma.compress(EDGES)[:-20], "xz data is damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_archive_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
