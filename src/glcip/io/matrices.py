"""Networks from matrices, in SciPy or in Matrix Market files: entry (i, j) is the arc i -> j."""

import io
import itertools
import re
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.graphs import label_texts
from glcip.io.limits import check_counts, check_unlisted
from glcip.io.network import Network
from glcip.io.options import Reading, counted
from glcip.io.table import Origin
from glcip.io.text import line_at
from glcip.io.values import checked, require

_NUMBER = rb"[ \t]+[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_ENTRY = rb"(?m)^[ \t]*[^%\s].*"


def network_of_matrix(matrix: Any, labels: Iterable[Hashable] | None) -> Network:
    import scipy.sparse

    try:
        entries = scipy.sparse.coo_array(matrix)
    except (TypeError, ValueError) as error:
        raise InputError(f"expected a sparse matrix: {error}") from None
    if entries.ndim != 2 or entries.dtype.kind not in "biuf":
        raise InputError("the matrix must have two dimensions and real numbers")
    nodes = _side(entries.shape, None)
    check_counts(nodes, entries.nnz, None)
    names, originals = label_texts(range(nodes) if labels is None else labels, None)
    if len(names) != nodes:
        raise InputError(f"the matrix has {counted(nodes, 'row')}, but {len(names):,} labels")
    origin = Origin(None, lambda at: f"the entry ({entries.row[at]}, {entries.col[at]})")
    network = _network(entries, names, origin)
    network.originals = originals
    return network


def read_matrix_market(data: bytes, path: FilePath, reading: Reading) -> Network:
    import scipy.io
    import scipy.sparse

    banner, _, rest = data.partition(b"\n")
    words = banner.lower().split()[1:]
    if len(words) != 4 or words[2] == b"complex" or words[3] not in (b"general", b"symmetric"):
        raise InputError("only general or symmetric matrices of real numbers are read", path, 1)
    # SciPy would cut decimals off in an integer matrix, and some publishers write a single %.
    data = b" ".join([b"%%MatrixMarket", *words]).replace(b"integer", b"real") + b"\n" + rest
    start = _check_entries(data, words, path)
    try:
        entries = scipy.sparse.coo_array(scipy.io.mmread(io.BytesIO(data)))
    except (ValueError, OverflowError) as error:
        raise InputError(f"it is not valid Matrix Market: {error}", path) from None

    def place(at: int) -> int | str:
        lines = itertools.islice(re.compile(_ENTRY).finditer(data, start), at, None)
        if words[1] == b"coordinate" and (line := next(lines, None)):
            return line_at(data, line.start())
        return f"the entry ({entries.row[at] + 1}, {entries.col[at] + 1})"

    labels = list(map(str, range(1, entries.shape[0] + 1)))
    network = _network(entries, labels, Origin(path, place))
    kind = "The matrix is symmetric" if words[3] == b"symmetric" else "Rows influence columns"
    reading.note(f"{kind}{', and each weight is 1' if words[2] == b'pattern' else ''}.")
    return network


def _side(shape: tuple[int, ...], path: FilePath | None) -> int:
    if shape[0] != shape[1]:
        raise InputError(f"the matrix must be square, not {shape[0]} by {shape[1]}", path)
    return shape[0]


def _check_entries(data: bytes, words: list[bytes], path: FilePath) -> int:
    """Refuse what SciPy would allocate for, or read past; return where the entries start."""
    sizes = re.search(_ENTRY, data)
    sparse = words[1] == b"coordinate"
    if not sizes or not re.fullmatch(rb"(\s*\d{1,30}\b){%d}\s*" % (2 + sparse), sizes[0]):
        raise InputError("the line that gives the matrix's size is missing or damaged", path)
    line, declared = line_at(data, sizes.start()), tuple(map(int, sizes[0].split()))
    nodes = _side(declared, path)
    entries = declared[2] if sparse else nodes * (nodes + 1) // 2
    check_counts(nodes, entries, path, line)
    check_unlisted(nodes - 2 * entries, path, line)
    if entries > (listed := data.count(b"\n", sizes.end() + 1)):
        raise InputError(
            f"it declares {entries:,} entries, but {listed:,} lines follow", path, line
        )
    value = b"" if words[2] == b"pattern" else _NUMBER
    entry = rb"\d+[ \t]+\d+" + value if sparse else _NUMBER.removeprefix(rb"[ \t]+")
    faulty = re.compile(rb"\n(?![ \t]*(?:%b)?[ \t]*(?:\n|\Z))" % entry).search(data, sizes.end())
    if faulty:
        what = "a row, a column" + (" and a number" if value else "") if sparse else "a number"
        raise InputError(f"expected {what}", path, line_at(data, faulty.end()))
    return sizes.end()


def _network(entries: Any, labels: list[str], origin: Origin) -> Network:
    values = entries.data
    if values.dtype.kind == "f" and values.dtype.itemsize < 8:
        values = values.astype(str)  # 0.1 in single precision is 0.1, not 0.10000000149
    weights = require(checked(values.astype(float), "weight", origin), "weight", origin)
    kept = np.flatnonzero(weights)
    tails, heads = entries.row[kept].astype(np.int32), entries.col[kept].astype(np.int32)
    where = Origin(origin.path, lambda at: origin.place(int(kept[at])))
    return Network(labels, tails, heads, weights[kept], where)
