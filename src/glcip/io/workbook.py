"""Tables from the sheets of an Excel workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from glcip.errors import InputError
from glcip.io.columns import EDGE_ROLES, NODE_ROLES, Roles, roles_in, simplified
from glcip.io.files import FilePath
from glcip.io.layout import find_table, header_row, top_rows
from glcip.io.limits import check_unpacked
from glcip.io.options import Reading, shown
from glcip.io.rows import SPACED_COMMENT, Rows, rows_of
from glcip.io.table import Table
from glcip.io.text import tidy

_MAX_ROWS = 2**20


def workbook_edges(data: bytes, path: FilePath, reading: Reading) -> tuple[Table, Table | None]:
    """The sheet of arcs, and the sheet of nodes if there is one and none was given."""
    sheets = _sheets(data, path, reading)
    nodes = _node_sheets(sheets, reading)
    headed = [name for name in sheets if _has_edge_header(sheets[name], reading)]
    edges = [*headed, *(name for name in sheets if name not in nodes), *sheets][0]
    nodes = [name for name in nodes if name != edges and reading.nodes is None][:1]
    _note_sheets(sheets, {"arcs": edges} | dict(zip(["nodes"], nodes, strict=False)), reading)
    people = _table(sheets, nodes[0], path, NODE_ROLES, reading) if nodes else None
    return _table(sheets, edges, path, EDGE_ROLES, reading), people


def workbook_nodes(data: bytes, path: FilePath, reading: Reading) -> Table:
    sheets = _sheets(data, path, reading)
    name = [*_node_sheets(sheets, reading), *sheets][0]
    _note_sheets(sheets, {"nodes": name}, reading)
    return _table(sheets, name, path, NODE_ROLES, reading)


def _table(
    sheets: dict[str, Rows], name: str, path: FilePath, roles: Roles, reading: Reading
) -> Table:
    return find_table(sheets[name], f"{path}, sheet {shown(name)}", roles, reading)


def _has_edge_header(rows: Rows, reading: Reading) -> bool:
    return header_row(top_rows(rows), EDGE_ROLES, reading) is not None


def _node_sheets(sheets: dict[str, Rows], reading: Reading) -> list[str]:
    """The sheets that seem to list nodes, the likeliest first."""
    scores = {}
    for name, rows in sheets.items():
        roles = max((roles_in(row, NODE_ROLES, reading.columns) for row in top_rows(rows)), key=len)
        named = simplified(name) in ("nodes", "people", "vertices", "thresholds")
        score = len(roles) + ("threshold" in roles) + 2 * named
        if score > 1 and not _has_edge_header(rows, reading):
            scores[name] = score
    return sorted(scores, key=lambda name: -scores[name])


def _note_sheets(sheets: dict[str, Rows], used: dict[str, str], reading: Reading) -> None:
    if len(sheets) > 1:
        parts = ", ".join(f"{what} from {shown(name)}" for what, name in used.items())
        rest = ", ".join(shown(name) for name in sheets if name not in used.values())
        reading.note(f"Sheets: {parts}{f'; not used: {rest}' if rest else ''}.")


def _sheets(data: bytes, path: FilePath, reading: Reading) -> dict[str, Rows]:
    """The sheets that are not empty, the visible ones first."""
    import openpyxl

    try:
        parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
        if not any(part.filename == "[Content_Types].xml" for part in parts):
            raise InputError("it is a zip archive, not an .xlsx workbook; unpack it", path)
        check_unpacked(sum(part.file_size for part in parts), len(data), path)
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            ordered = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
            sheets = {sheet.title: _rows(sheet, reading) for sheet in ordered}
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the library raises errors of every kind on damaged files
        raise InputError(f"the workbook is damaged: {error}", path) from None
    if filled := {name: rows for name, rows in sheets.items() if len(rows)}:
        return filled
    raise InputError("every sheet is empty", path)


def _rows(sheet: Any, reading: Reading) -> Rows:
    sheet.reset_dimensions()  # some programs state them wrongly
    rows = list(_filled_rows(sheet, reading))
    margin = min((next(at for at, cell in enumerate(row) if cell) for _, row in rows), default=0)
    return rows_of((number, row[margin:]) for number, row in rows)


def _filled_rows(sheet: Any, reading: Reading) -> Iterator[tuple[int, list[str]]]:
    for number, cells in enumerate(sheet.iter_rows(), 1):
        if number > _MAX_ROWS:
            raise ValueError("it has more rows than Excel allows")
        row = [tidy(_text(cell), reading).strip() for cell in cells[:2000]]
        if any(row) and not (re.match(SPACED_COMMENT, row[0]) and not any(row[1:])):
            yield number, row


def _text(cell: Any) -> str:
    value = cell.value
    if value is None or cell.data_type == "e":  # #N/A and its kind are missing values
        return ""
    if cell.data_type != "n":
        return str(value)
    style = cell.number_format or ""
    if "%" in style:
        return f"{value * 100:.15g}%"
    if value == int(value) and abs(value) < 1e18:
        # A format such as 000 shows 7 as 007.
        return str(int(value)).zfill(len(style) if set(style) == {"0"} else 0)
    return repr(value)
