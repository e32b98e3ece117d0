"""Leading lines that hold only the node and edge counts."""

import re
from collections.abc import Sequence

from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.size_limits import check_counts
from glcip.io.tables.arrow import distinct
from glcip.io.tables.context import Context
from glcip.io.tables.rows import Rows
from glcip.wording import counted


def only_counts(row: Sequence[str]) -> bool:
    return len(row) <= 3 and all(re.fullmatch("[0-9]{1,30}", cell) for cell in row)


def could_count(nodes: int, arcs: int, body: Rows) -> bool:
    """Whether a short row is too large, or too exact, to be an arc that lacks its weight."""
    return (arcs >= len(body) or 2 * arcs == len(body)) and nodes >= len(_ends(body))


def starts_with_counts(body: Rows, path: FilePath, context: Context) -> bool:
    """Whether a first row with the shape of an arc holds the node and arc counts."""
    first = body.row(0)
    if len(body) < 3 or len(first) < 2 or not only_counts(first) or first[0] != first[-2]:
        return False
    nodes, arcs, listed = int(first[0]), int(first[-1]), len(body) - 1
    cut_short = 10 <= listed < arcs and nodes + 1 < arcs <= nodes * (nodes - 1)
    if listed not in (arcs, 2 * arcs) and not cut_short:
        return False
    ends = _ends(body[1:])
    if not cut_short:
        if len(ends) <= nodes < arcs or (nodes == len(ends) and arcs == listed):
            if len(first) == len(body.row(1)):
                context.warn(
                    f"Line {body.line[0]} was read as the node and edge counts, since both fit. "
                    "If it is an arc, put the header 'source target' above it."
                )
            return True
        if len(ends) <= nodes:
            context.warn(f"Line {body.line[0]} was read as an arc, though it could hold counts.")
        return False
    if all(only_counts([end]) and int(end) <= nodes for end in ends) and len(first) == 2:
        cause = f"it seems to declare {nodes:,} nodes and {arcs:,} arcs, but only {listed:,} follow"
        fix = "if this line is an arc, put the header 'source target' above it"
        raise InputError(f"{cause}; {fix}", path, int(body.line[0]))
    return False


def check_declared(
    counts: tuple[int, ...], listed: int, path: FilePath, line: int, context: Context
) -> None:
    if len(counts) != 2:
        context.note(f"Skipped the leading {' and '.join(map(str, counts))}, taken as counts.")
        return
    nodes, arcs = counts
    check_counts(nodes, arcs, path, line)
    if listed not in (arcs, 2 * arcs):
        raise InputError(f"it declares {counted(arcs, 'arc')}, but {listed:,} follow", path, line)
    context.note(f"The leading {nodes} and {arcs} were read as the node and edge counts.")


def _ends(body: Rows) -> list[str]:
    return list(distinct(body.column(0), body.column(1))[0].to_pylist())
