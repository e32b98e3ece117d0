"""Matrix Market files: entry (i, j) is the arc i -> j."""

import io
import itertools
import re

from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.formats.format import Format, Source
from glcip.io.layouts.sparse_matrix import network_of_entries, square_side
from glcip.io.network.draft import Network
from glcip.io.network.reading_options import Reading
from glcip.io.size_limits import check_counts, check_unlisted
from glcip.io.tables.decoding import line_at
from glcip.io.tables.table import Origin

_NUMBER = rb"[ \t]+[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"


_ENTRY = rb"(?m)^[ \t]*[^%\s].*"


def _read(source: Source, reading: Reading) -> Network:
    import scipy.io
    import scipy.sparse

    path = source.path
    banner, _, rest = source.text.partition(b"\n")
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
    network = network_of_entries(entries, labels, Origin(path, place), reading)
    network.attributes.weighted = words[2] != b"pattern"
    if words[3] == b"symmetric":
        reading.note("The matrix is symmetric.")
    if words[2] == b"pattern":
        reading.note("No weights were read, so each is 1.")
    return network


def _check_entries(data: bytes, words: list[bytes], path: FilePath) -> int:
    """Refuse what SciPy would allocate for, or read past; return where the entries start."""
    sizes = re.search(_ENTRY, data)
    sparse = words[1] == b"coordinate"
    if not sizes or not re.fullmatch(rb"(\s*\d{1,30}\b){%d}\s*" % (2 + sparse), sizes[0]):
        raise InputError("the line that gives the matrix's size is missing or damaged", path)
    line, declared = line_at(data, sizes.start()), tuple(map(int, sizes[0].split()))
    nodes = square_side(declared, path)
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


MATRIX_MARKET = Format(
    "mtx", lambda source: bool(re.match(rb"(?i)%+MatrixMarket", source.text[:100])), _read
)
