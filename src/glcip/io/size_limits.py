"""Sizes past which a file is refused before it can exhaust memory. docs/your-data.md lists them."""

from glcip.errors import InputError
from glcip.io.files import FilePath

# Arrow's text arrays have 32-bit offsets.
MAX_BYTES = 2 * 10**9
MAX_NODES = 50 * 10**6
MAX_ARCS = 200 * 10**6
# Nodes that a header may declare without the file naming them.
MAX_UNLISTED_NODES = 10**6
# Real tables shrink about 5 times and XML about 30 times. Small files may shrink any amount.
MAX_PACKING = 200
ALWAYS_UNPACKED = 32 * 2**20


def check_counts(nodes: int, arcs: int, path: FilePath | None, line: int | None = None) -> None:
    for count, most, what in ((nodes, MAX_NODES, "nodes"), (arcs, MAX_ARCS, "arcs")):
        if count > most:
            raise InputError(f"{count:,} {what} are past the limit of {most:,}", path, line)


def check_unlisted(nodes: int, path: FilePath | None, line: int | None = None) -> None:
    if nodes > MAX_UNLISTED_NODES:
        cause = f"it declares {nodes:,} nodes more than it mentions"
        raise InputError(f"{cause}, past the limit of {MAX_UNLISTED_NODES:,}", path, line)


def check_unpacked(unpacked: int, packed: int, path: FilePath) -> None:
    if unpacked > MAX_BYTES:
        raise InputError(f"it holds more than the limit of {MAX_BYTES:,} bytes", path)
    if unpacked > max(ALWAYS_UNPACKED, MAX_PACKING * packed):
        cause = f"it unpacks to more than the limit of {MAX_PACKING} times its size"
        raise InputError(cause, path)
