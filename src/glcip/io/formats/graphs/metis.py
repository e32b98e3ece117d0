"""METIS graph files: counts and a code, then a line for each node with its neighbours."""

import re
from typing import NamedTuple

import numpy as np

from glcip.errors import InputError
from glcip.io.formats.format import Format, Source
from glcip.io.layouts.links import Links
from glcip.io.network.draft import Network
from glcip.io.network.node_table import keep_columns
from glcip.io.network.reading_options import Reading
from glcip.io.network.roles import EDGE_ROLES
from glcip.io.size_limits import check_counts, check_unlisted
from glcip.io.tables.arrow import starts_of, to_arrow
from glcip.io.tables.parsing import numbered_nodes
from glcip.io.tables.rows import SPACES, Rows, split_rows
from glcip.io.tables.sections import origin_of
from glcip.io.tables.table import Table, by_line
from glcip.kernels.arrays import Array
from glcip.wording import counted

_COUNTS = re.compile(r"(\d{1,30})\s+(\d{1,30})(?:\s+(0*[01]{1,3})(?:\s+(\d{1,3}))?)?\s*")
_SUFFIX = re.compile(r"(?i)\.(graph|metis)(\.(gz|bz2|xz|zst))?'?$")

# Comments and blank lines by which a file may be longer or shorter than its nodes.
_SPARE_LINES = 1000


class _Layout(NamedTuple):
    nodes: int
    edges: int
    # The numbers that come before a node's neighbours.
    leading: list[str]
    is_weighted: bool


def _layout(source: Source) -> _Layout | None:
    if not (parts := _COUNTS.fullmatch(source.opening.partition("\n")[0])):
        return None
    has_size, has_weights, is_weighted = (digit == "1" for digit in f"000{parts[3] or ''}"[-3:])
    count = (int(parts[4] or 1) or 1) * has_weights
    leading = ["weight"] if count == 1 else [f"weight_{at + 1}" for at in range(count)]
    return _Layout(int(parts[1]), int(parts[2]), ["size"] * has_size + leading, is_weighted)


def _recognises(source: Source) -> bool:
    """Counts above a list of arcs look the same, so all the rest must fit, or the name tell."""
    if not (layout := _layout(source)):
        return False
    widths = {len(line.split()) for line in source.opening.split("\n", 2000)[1:2000]}
    is_named = bool(_SUFFIX.search(str(source.path)))
    if is_named and (len(widths) > 1 or max(widths, default=0) > 3):
        return True
    if not is_named and widths <= {2}:
        return False
    if abs(source.text.count(b"\n") - layout.nodes) > _SPARE_LINES:
        return False
    try:
        links = _links(source, layout)[0]
    except InputError:
        return False
    return is_named or bool(len(links.tails) and (links.tails != links.heads).all())


def _read(source: Source, reading: Reading) -> Network:
    if not (layout := _layout(source)):
        cause = "its first line must hold the node and edge counts, and perhaps a code such as 001"
        raise InputError(cause, source.path)
    links, rows, nodes = _links(source, layout)
    weight = links.table.find("weight", EDGE_ROLES, reading)
    links.used = {} if weight is None else {"weight": weight}
    network = links.network(reading)
    network.undirected = True
    if layout.leading:
        table = Table.of_rows(rows, layout.leading, source.path)
        kept = keep_columns(network, table, nodes, {}, reading)
        table.describe({}, "Node columns", reading, kept)
    return network


def _links(source: Source, layout: _Layout) -> tuple[Links, Rows, Array]:
    """The links; and the lines that are not blank, with the node of each."""
    path, skip, step = source.path, len(layout.leading), 1 + layout.is_weighted
    rows, comments = split_rows(source.text, SPACES, path)
    line, rows = int(rows.line[0]), rows[1:]
    check_counts(layout.nodes, 2 * layout.edges, path, line)
    check_unlisted(layout.nodes - len(rows), path, line)
    # A blank line is a node with no neighbour.
    nodes = rows.line - line - 1 - np.searchsorted(comments[comments > line], rows.line)
    origin = origin_of(rows, path)
    origin.refuse(
        nodes >= layout.nodes, lambda _: f"more follows its {counted(layout.nodes, 'node')}"
    )
    degrees, odd = np.divmod(rows.width - skip, step)
    origin.refuse((degrees < 0) | (odd > 0), lambda _: "a number is missing on this line")
    if degrees.sum() != 2 * layout.edges:
        cause = (
            f"it declares {counted(layout.edges, 'edge')}, but lists {degrees.sum():,} neighbours"
        )
        raise InputError(f"{cause}, where each edge gives two", path, line)
    row = np.repeat(np.arange(len(rows)), degrees)
    at = rows.start[row] + skip + step * (np.arange(len(row)) - starts_of(degrees)[row])
    origin = by_line(path, rows.line[row])
    tails = nodes[row].astype(np.int32)
    heads = numbered_nodes(rows.cells.take(to_arrow(at)), layout.nodes, origin)
    forth, back = (a.astype(np.int64) << 32 | b for a, b in ((tails, heads), (heads, tails)))
    if not np.array_equal(np.sort(forth), np.sort(back)):
        origin.refuse(
            ~np.isin(forth, back),
            lambda k: f"the node {heads[k] + 1} does not list {tails[k] + 1} in return",
        )
    columns = {"weight": rows.cells.take(to_arrow(at + 1))} if layout.is_weighted else {}
    labels = list(map(str, range(1, layout.nodes + 1)))
    return Links(labels, tails, heads, Table.of_columns(columns, origin), {}), rows, nodes


METIS = Format("metis", _recognises, _read)
