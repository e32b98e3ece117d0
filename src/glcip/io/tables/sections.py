"""Rows in sections whose lengths the file declares."""

from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.size_limits import check_counts
from glcip.io.tables.parsing import whole_numbers
from glcip.io.tables.rows import Rows
from glcip.io.tables.table import Origin, by_line
from glcip.kernels.arrays import Array
from glcip.wording import counted


def origin_of(rows: Rows, path: FilePath) -> Origin:
    return by_line(path, rows.line)


def section_of(
    rows: Rows, start: int, size: int, what: str, path: FilePath, width: int | None = None
) -> Rows:
    section = rows[start : start + size]
    if width is not None:
        origin_of(section, path).refuse(
            section.width != width,
            lambda row: f"expected {width} fields among {what}, found {section.width[row]}",
        )
    if len(section) < size:
        cause = f"the file ends where {what} should follow"
        if len(section):
            cause = f"the file ends after {len(section):,} of its {what}"
        raise InputError(cause, path, int(rows.line[-1]) if len(rows) else None)
    return section


def declared_counts(row: Rows, path: FilePath) -> tuple[int, int]:
    nodes, arcs = (
        int(found[0]) for found in integer_columns(row, ("node count", "arc count"), path)
    )
    check_counts(nodes, arcs, path, int(row.line[0]))
    return nodes, arcs


def require_end(rows: Rows, end: int, arcs: int, path: FilePath) -> None:
    if len(rows) > end:
        raise InputError(f"more follows the declared {counted(arcs, 'arc')}", path, rows.line[end])


def integer_columns(rows: Rows, names: tuple[str, ...], path: FilePath) -> list[Array]:
    return [
        whole_numbers(rows.column(at), name, origin_of(rows, path)) for at, name in enumerate(names)
    ]
