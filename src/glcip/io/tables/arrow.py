"""Between Arrow and NumPy through their buffers: Arrow's own converters import pandas, slowly."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from glcip.kernels.arrays import Array

# An Arrow array.
Cells = Any


def sliced_text(data: bytes, offsets: Array) -> Cells:
    """The pieces of UTF-8 text between the offsets, without a copy."""
    buffers = [None, pa.py_buffer(offsets.astype(np.int32)), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(offsets) - 1, buffers)


def texts(values: Sequence[str]) -> Cells:
    encoded = [value.encode(errors="backslashreplace") for value in values]
    return sliced_text(b"".join(encoded), starts_of(np.fromiter(map(len, encoded), np.int64)))


def starts_of(sizes: Array) -> Array:
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=starts[1:])
    return starts


def to_arrow(values: Array) -> Cells:
    if values.dtype == bool:
        return to_arrow(values.view(np.uint8)).cast(pa.bool_())
    buffers = [None, pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def to_numpy(cells: Cells) -> Array:
    """Numbers or truth values, among which there is no null."""
    if cells.type == pa.bool_():
        return to_numpy(cells.cast(pa.uint8())).astype(bool)
    return np.from_dlpack(cells)


def sizes(cells: Cells) -> Array:
    return to_numpy(pc.binary_length(cells))


def matching(cells: Cells, pattern: str) -> Array:
    return to_numpy(pc.match_substring_regex(cells, pattern))


def replaced(cells: Cells, where: Array, text: str) -> Cells:
    return pc.if_else(to_arrow(where), texts([text])[0], cells) if where.any() else cells


def distinct(*columns: Cells) -> tuple[Cells, list[Array]]:
    """The distinct values in order of appearance, and each column as positions among them."""
    if not len(columns[0]):
        return columns[0], [np.zeros(0, np.int32) for _ in columns]
    chunks = pa.chunked_array(columns).dictionary_encode().chunks
    return chunks[-1].dictionary, [to_numpy(chunk.indices).copy() for chunk in chunks]


def release_memory() -> None:
    """Arrow keeps what it has freed, where NumPy cannot use it."""
    pa.default_memory_pool().release_unused()
