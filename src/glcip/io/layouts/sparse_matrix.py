"""Networks from SciPy matrices: entry (i, j) is the arc i -> j."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.layouts.links import Links
from glcip.io.layouts.networkx_graph import label_texts
from glcip.io.network.draft import BY_ROW, Network
from glcip.io.network.reading_options import Reading
from glcip.io.size_limits import check_counts
from glcip.io.tables.arrow import to_arrow
from glcip.io.tables.table import Origin, Table
from glcip.wording import counted


def network_of_matrix(matrix: Any, labels: Iterable[Hashable] | None, reading: Reading) -> Network:
    import scipy.sparse

    try:
        entries = scipy.sparse.coo_array(matrix)
    except (TypeError, ValueError) as error:
        raise InputError(f"expected a sparse matrix: {error}") from None
    if entries.ndim != 2 or entries.dtype.kind not in "biuf":
        raise InputError("the matrix must have two dimensions and real numbers")
    nodes = square_side(entries.shape, None)
    check_counts(nodes, entries.nnz, None)
    names, originals = label_texts(range(nodes) if labels is None else labels, None)
    if len(names) != nodes:
        raise InputError(f"the matrix has {counted(nodes, 'row')}, but {len(names):,} labels")
    origin = Origin(None, lambda at: f"the entry ({entries.row[at]}, {entries.col[at]})")
    network = network_of_entries(entries, names, origin, reading)
    network.originals = originals
    return network


def square_side(shape: tuple[int, ...], path: FilePath | None) -> int:
    if shape[0] != shape[1]:
        raise InputError(f"the matrix must be square, not {shape[0]} by {shape[1]}", path)
    return shape[0]


def network_of_entries(
    entries: Any, labels: list[str], origin: Origin, reading: Reading
) -> Network:
    values = entries.data
    if values.dtype.kind == "f" and values.dtype.itemsize < 8:
        values = values.astype(str)  # 0.1 in single precision is 0.1, not 0.10000000149
    weights = values.astype(float)
    table = Table.of_columns({"weight": to_arrow(weights)}, origin)
    tails, heads = entries.row.astype(np.int32), entries.col.astype(np.int32)
    links = Links(labels, tails, heads, table, {"weight": 0})
    links.keep(weights != 0)
    network = links.network(reading)
    network.direction = BY_ROW
    return network
