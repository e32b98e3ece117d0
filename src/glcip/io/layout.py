"""Finding the table in a file: its delimiter, its header, and what stands above it."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from glcip.errors import InputError
from glcip.io.cells import distinct, texts, to_numpy
from glcip.io.columns import EDGE_ROLES, Roles, roles_in
from glcip.io.files import FilePath
from glcip.io.limits import check_counts
from glcip.io.options import Reading, counted, shown
from glcip.io.rows import COMMENT, SPACED_COMMENT, SPACES, Rows, split_line, split_rows
from glcip.io.table import Table
from glcip.io.values import is_number

_DELIMITERS = ("\t", ";", ",", "|")
# A header is sought among this many rows.
_TOP = 40


def first_lines(data: bytes) -> list[str]:
    """The first lines that are not blank."""
    lines = data[: 2**18].decode(errors="ignore").split("\n")
    return [line for line in lines[: max(1, len(lines) - 1)] if line.strip()]


def text_table(
    data: bytes, path: FilePath, roles: Roles, reading: Reading, hashtags: bool = False
) -> Table:
    """The table in delimited text. With `hashtags`, labels may start with #."""
    lines = first_lines(data)
    if stated := re.fullmatch(r'"?sep=([\t;,| ])"?', lines[0] if lines else ""):
        data = data.replace(lines[0].encode(), b"", 1)
    sample = [line for line in lines if not re.match(COMMENT, line)][:200]
    sample = sample or [line for line in lines if not re.match(SPACED_COMMENT, line)][:200]
    if sample and re.search(r"\s\{('.*)?\}$", sample[0]):  # as NetworkX writes edge lists
        data = re.sub(rb"\{(?:.*'weight': ([^,}\n]+))?.*\}", rb"\1", data)
        return text_table(data.replace(b"{", b"("), path, roles, reading)
    delimiter = stated[1] if stated else _delimiter(sample, roles, reading)
    hashtags = hashtags or (roles is EDGE_ROLES and _has_hashtags(data, delimiter))
    rows, comments = split_rows(data, delimiter, path, SPACED_COMMENT if hashtags else COMMENT)
    if len(comments):
        skipped = counted(len(comments), "comment line")
        reading.note(f"Skipped {skipped} of {path}, from line {comments[0]}.")
    above = _commented_header(lines, delimiter, rows, roles, reading)
    return find_table(rows, path, roles, reading, delimiter, above)


def header_row(top: Sequence[Sequence[str]], roles: Roles, reading: Reading) -> int | None:
    """The row that names the most roles, if any names enough."""
    best, most = None, 0
    for at, cells in enumerate(top[:_TOP]):
        found = roles_in(cells, roles, reading.columns)
        if roles is EDGE_ROLES:
            # Words such as "from" and "to" may be labels, far down a list without a header.
            alike = at > 3 and all(len(row) == len(cells) for row in top[:at])
            enough = {"source", "target"} <= found and not alike
        else:
            enough = len(found) > 1 or not any(map(is_number, cells))
        if enough and len(found) > most:
            best, most = at, len(found)
    return best


def top_rows(rows: Rows) -> list[list[str]]:
    return [rows.row(at) for at in range(min(len(rows), _TOP))]


def find_table(
    rows: Rows,
    path: FilePath,
    roles: Roles,
    reading: Reading,
    delimiter: str = "",
    header: list[str] | None = None,
) -> Table:
    """The table among the rows, below any titles and counts."""
    if not len(rows):
        raise InputError("there is no table in it, only comments or empty rows", path)
    top = top_rows(rows)
    at = header_row(top, roles, reading)
    if at is not None:
        above, header, body = top[:at], top[at], rows[at + 1 :]
    else:
        at = _first_data_row(rows, top, roles, delimiter)
        above, body = top[:at], rows[at:]
        if not header and _is_unknown_header(top[at:], roles, reading):
            header, body = top[at], body[1:]
    counts = [int(cell) for row in above if _only_counts(row) for cell in row]
    if titles := [row for row in above if not _only_counts(row)]:
        skipped = f"{counted(len(titles), 'line')} above the table in {path}"
        reading.note(f"Skipped {skipped}, starting with {shown(' '.join(titles[0]))}.")
    if header:
        body = _without_repeats(body, header, path, reading)
    elif roles is EDGE_ROLES and not counts and _starts_with_counts(body, path):
        counts, body = [int(cell) for cell in body.row(0)], body[1:]
    names = header or [str(number + 1) for number in range(min(_usual_width(body), 2000))]
    table = Table.of_rows(body, names, path, delimiter)
    table.has_header = bool(header)
    if delimiter:
        table.origin.refuse(
            body.width > len(names),
            lambda row: f"it has {body.width[row]} cells, but the table has {len(names)} columns",
        )
    if counts and roles is EDGE_ROLES:
        table.counts = tuple(counts[1:] if len(counts) == 3 and counts[0] == counts[1] else counts)
        _check_declared(table.counts, len(body), path, int(rows.line[0]), reading)
    return table


def _delimiter(sample: list[str], roles: Roles, reading: Reading) -> str:
    present = [mark for mark in _DELIMITERS if any(mark in line for line in sample)]
    split = {mark: [split_line(line, mark) for line in sample] for mark in (*present, SPACES)}
    for mark in present:
        at = header_row(split[mark], roles, reading)
        if at is not None and len(split[mark][at]) > 1:
            return mark
    words = split[SPACES]
    for mark in present:
        cut = [row for row in split[mark] if len(row) > 1]
        if 2 * len(cut) < sum(not _only_counts(row[:2]) or len(row) > 1 for row in words):
            continue
        if mark == "\t" and all(" " not in cell for row in cut for cell in row):
            return SPACES
        # "a b 0,5" is a list with decimal commas.
        if mark == "," and all(_ends_in_decimal(row, roles) for row in words[len(words) > 1 :]):
            return SPACES
        return mark
    at = header_row(split[SPACES], roles, reading)
    return "," if at is not None and len(words[at]) == 1 else SPACES


def _ends_in_decimal(words: list[str], roles: Roles) -> bool:
    enough = len(words) >= (3 if roles is EDGE_ROLES else 2)
    return enough and is_number(words[-1]) and not any("," in word for word in words[:-1])


def _has_hashtags(data: bytes, delimiter: str) -> bool:
    """Whether some line's second cell is a label such as #python."""
    gap = rb" \t" if delimiter == SPACES else re.escape(delimiter.encode())
    last = data.find(b"\n", data.rfind(b"#") + 1)
    pattern = rb'(?m)^[^%b\n]+[%b][ \t]*"?#[^\s#]' % (gap, gap)
    return re.compile(pattern).search(data, 0, last) is not None


def _commented_header(
    lines: list[str], delimiter: str, rows: Rows, roles: Roles, reading: Reading
) -> list[str] | None:
    """The comment just above the rows, if it names their columns, as NumPy and SNAP write it."""
    count = next((at for at, line in enumerate(lines) if not re.match(COMMENT, line)), 0)
    cells = split_line(lines[count - 1].lstrip("#%/ \t"), delimiter) if count else []
    named = len(roles_in(cells, roles, reading.columns)) > 1
    if named and len(cells) == _usual_width(rows) and header_row([cells], roles, reading) == 0:
        return cells
    return None


def _usual_width(rows: Rows) -> int:
    widths = Counter(rows.width[:200].tolist())
    return max(widths, key=lambda width: (widths[width] * (width > 1), width), default=2)


def _only_counts(row: Sequence[str]) -> bool:
    return len(row) <= 3 and all(re.fullmatch("[0-9]{1,30}", cell) for cell in row)


def _first_data_row(rows: Rows, top: list[list[str]], roles: Roles, delimiter: str) -> int:
    """Skips only what cannot be a damaged row of data, which must be reported instead."""
    width = _usual_width(rows)
    usual = [row for row in top if len(row) == width]
    numbered = len(usual) > 1 and all(is_number(row[0]) for row in usual[1:])
    labels = {cell for row in usual for cell in row}
    for at, row in enumerate(top[:-1]):
        if len(row) == width:
            return at
        counts = _only_counts(row) and roles is EDGE_ROLES
        if counts and len(row) > 1:
            counts = row[0] == row[-2] and _could_count(int(row[0]), int(row[-1]), rows[at + 1 :])
        prose = len(row) == 1 or (delimiter == SPACES and len(row) > width + 1)
        title = not is_number(row[0]) and row[0] not in labels and (numbered or prose)
        if not (counts or title):
            return at
    return len(top) - 1


def _could_count(nodes: int, arcs: int, body: Rows) -> bool:
    """Whether a short row is too large, or too exact, to be an arc that lacks its weight."""
    return (arcs >= len(body) or 2 * arcs == len(body)) and nodes >= len(_ends(body))


def _ends(body: Rows) -> list[str]:
    return list(distinct(body.column(0), body.column(1))[0].to_pylist())


def _starts_with_counts(body: Rows, path: FilePath) -> bool:
    """Whether a first row with the shape of an arc holds the node and arc counts."""
    first = body.row(0)
    if len(body) < 3 or len(first) < 2 or not _only_counts(first) or first[0] != first[-2]:
        return False
    nodes, arcs, listed = int(first[0]), int(first[-1]), len(body) - 1
    if arcs != listed and not (10 <= listed < arcs and nodes + 1 < arcs <= nodes * (nodes - 1)):
        return False
    ends = _ends(body[1:])
    if arcs == listed:
        return nodes == len(ends) or len(ends) < nodes < arcs
    if all(_only_counts([end]) and int(end) <= nodes for end in ends) and len(first) == 2:
        cause = f"it seems to declare {nodes:,} nodes and {arcs:,} arcs, but only {listed:,} follow"
        fix = "if this line is an arc, put the header 'source target' above it"
        raise InputError(f"{cause}; {fix}", path, int(body.line[0]))
    return False


def _is_unknown_header(top: list[list[str]], roles: Roles, reading: Reading) -> bool:
    """Whether the first row is words where the others have numbers, or names a column."""
    first, rest = top[0], top[1:]
    if any(map(is_number, first)) or not rest:
        return False
    if any(cell in row[:2] for row in rest for cell in first[:2] if cell):
        return False
    return bool(roles_in(first, roles, reading.columns)) or any(
        all(is_number(row[at]) for row in rest if at < len(row)) and at < len(rest[0])
        for at in range(len(first))
        if at > 0
    )


def _without_repeats(body: Rows, header: list[str], path: FilePath, reading: Reading) -> Rows:
    """Files that were joined end to end repeat their header."""
    suspects = np.flatnonzero(to_numpy(pc.equal(body.column(0), texts(header[:1])[0])))
    repeats = [row for row in suspects[:10_000] if body.row(row) == header]
    if not repeats:
        return body
    reading.note(f"Skipped {counted(len(repeats), 'repeat')} of the header in {path}.")
    return body[np.delete(np.arange(len(body)), repeats)]


def _check_declared(
    counts: tuple[int, ...], listed: int, path: FilePath, line: int, reading: Reading
) -> None:
    if len(counts) != 2:
        reading.note(f"Skipped the leading {' and '.join(map(str, counts))}, taken as counts.")
        return
    nodes, arcs = counts
    check_counts(nodes, arcs, path, line)
    if listed not in (arcs, 2 * arcs):
        raise InputError(f"it declares {counted(arcs, 'arc')}, but {listed:,} follow", path, line)
    reading.note(f"The leading {nodes} and {arcs} were read as the node and edge counts.")
