"""A digest that tells whether a result belongs to an instance.

Stored results hold it, so its definition must never change. It notices mistakes, not forgeries.
"""

import hashlib
import zlib
from collections.abc import Hashable, Sequence

import numpy as np

from glcip.kernels.arrays import Array


def label_hashes(labels: Sequence[Hashable]) -> Array:
    texts = (str(label).encode(errors="backslashreplace") for label in labels)
    return np.fromiter(map(zlib.crc32, texts), np.uint64, len(labels))


def digest_parts(*parts: int) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def digest_rows(*columns: Array) -> int:
    """A sum of row hashes, so that the order of the rows does not matter."""
    state = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        state += column.view(np.uint64)
        for multiplier in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
            state ^= state >> np.uint64(31)
            state *= np.uint64(multiplier)
    return int(state.sum())
