"""The DIMACS challenges' files: a line `p kind nodes edges`, then a letter before each row."""

import re

import numpy as np

from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.formats.format import Format, Source
from glcip.io.layouts.links import Links
from glcip.io.network.draft import Network
from glcip.io.network.reading_options import Reading
from glcip.io.network.roles import EDGE_ROLES
from glcip.io.size_limits import check_counts, check_unlisted
from glcip.io.tables.arrow import matching
from glcip.io.tables.parsing import numbered_nodes
from glcip.io.tables.rows import SPACES, Rows, split_rows
from glcip.io.tables.sections import origin_of
from glcip.io.tables.table import Table
from glcip.wording import counted, shown

_COMMENT = r"^\s*([cC](\s|$)|[#%])"
_PROBLEM = r"(?i)\s*p\s+([a-z]\w*)\s+(\d{1,30})\s+(\d{1,30})\s*"
# Rows about nodes, or about how the graph was made.
_OTHER_ROWS = "^[ndvxf]$"


def _problem(source: Source) -> re.Match[str] | None:
    first = next((line for line in source.lines if not re.match(_COMMENT, line)), "")
    return re.fullmatch(_PROBLEM, first)


def _read(source: Source, reading: Reading) -> Network:
    path = source.path
    if not (problem := _problem(source)):
        raise InputError("it needs a first line such as 'p edge 5 3', with its counts", path)
    kind, nodes, declared = problem[1].lower(), int(problem[2]), int(problem[3])
    if kind in ("cnf", "wcnf", "sat"):
        raise InputError("it is a formula, not a network", path)
    rows, _ = split_rows(re.sub(rb"(?m)^[ \t]*[cC](?=\s)", b"#", source.text), SPACES, path)
    line = int(rows.line[0])
    check_counts(nodes, declared, path, line)
    rows, is_directed = _edge_rows(rows[1:], path, reading)
    check_unlisted(nodes - 2 * len(rows), path, line)
    # Some files count each edge once and list it twice, and others do the reverse.
    if len(rows) != declared and (is_directed or len(rows) not in (2 * declared, declared / 2)):
        cause = f"it declares {counted(declared, 'edge')}, but {len(rows):,} follow"
        raise InputError(cause, path, line)
    names = ["source", "target", *(("low", "capacity", "cost") if kind == "min" else ["weight"])]
    table = Table.of_rows(rows, names[: max(2, rows.width.max(initial=2))], path, SPACES)
    table.origin.refuse(rows.width > len(names), lambda _: "this row has too many fields")
    tails, heads = (numbered_nodes(table.column(at), nodes, table.origin) for at in (0, 1))
    weight = table.find("weight", EDGE_ROLES, reading)
    used = {"source": 0, "target": 1} | ({} if weight is None else {"weight": weight})
    table.describe(used, "Edge columns", reading)
    if kind == "sp" and weight is not None and "weight" not in reading.columns:
        reading.warn("The arcs' lengths were read as weights; --column weight= makes each 1.")
    labels = list(map(str, range(1, nodes + 1)))
    network = Links(labels, tails, heads, table, used).network(reading)
    network.undirected = not is_directed
    return network


def _edge_rows(rows: Rows, path: FilePath, reading: Reading) -> tuple[Rows, bool]:
    """The rows of edges without their letters, which the PACE challenges leave out."""
    letters = rows.column(0)
    is_arc, is_edge, is_bare, is_other = (
        matching(letters, pattern) for pattern in ("^[aA]$", "^[eE]$", "^[0-9]+$", _OTHER_ROWS)
    )
    origin = origin_of(rows, path)
    origin.refuse(
        ~(is_arc | is_edge | is_bare | is_other),
        lambda row: f"a row starts with e, a, n or c, not {shown(letters[row])}",
    )
    origin.refuse((is_edge | is_bare) & is_arc.any(), lambda _: "this is an edge, among arcs")
    if is_other.any():
        reading.note(f"Skipped {counted(is_other.sum(), 'row')} that are not edges.")
    skip = (~is_bare).astype(np.int32)
    bare = Rows(rows.cells, rows.start + skip, rows.width - skip, rows.line)
    return bare[~is_other], bool(is_arc.any())


DIMACS = Format("dimacs", lambda source: bool(_problem(source)), _read)
