"""The format of github.com/renatomelo/exact-least-cost-influence."""

import re

from glcip.io.files import FilePath
from glcip.io.formats.format import Format, Source
from glcip.io.layouts.edge_table import network_of_edges
from glcip.io.network.draft import Network
from glcip.io.network.node_table import join_nodes
from glcip.io.network.reading_options import Reading
from glcip.io.tables.parsing import is_number
from glcip.io.tables.rows import COMMENT, SPACES, Rows, split_rows
from glcip.io.tables.sections import declared_counts, origin_of, require_end, section_of
from glcip.io.tables.table import Table
from glcip.wording import counted


def _recognises(lines: list[str]) -> bool:
    first = next((line for line in lines if not re.match(COMMENT, line)), "")
    return first.casefold().split()[:2] == ["nnodes", "narcs"]


def _read(source: Source, reading: Reading) -> Network:
    path = source.path
    rows, _ = split_rows(source.text, SPACES, path)
    sizes = section_of(rows, 1, 1, "the node and arc counts", path)
    nodes, arcs = declared_counts(sizes, path)
    kind = (sizes.row(0)[2:] or ["digraph"])[0].casefold()
    if kind not in ("digraph", "graph"):
        raise origin_of(sizes, path).error(0, f"the type is digraph or graph, not {kind!r}")
    people = _table(rows, 2, nodes, "node", path)
    edges = _table(rows, 3 + nodes, arcs, "arc", path)
    require_end(rows, 4 + nodes + arcs, arcs, path)
    network = network_of_edges(edges, reading)
    join_nodes(network, people, reading)
    network.undirected, network.cost_is_amount = kind == "graph", True
    return network


def _table(rows: Rows, start: int, size: int, noun: str, path: FilePath) -> Table:
    names = section_of(rows, start, 1, f"the names of the {noun} columns", path)
    if is_number(names.row(0)[0]):
        cause = f"expected the names of the {noun} columns; the counts above may be wrong"
        raise origin_of(names, path).error(0, cause)
    body = section_of(rows, start + 1, size, counted(size, noun), path, int(names.width[0]))
    return Table.of_rows(body, names.row(0), path, SPACES)


LCIP = Format("lcip", lambda source: _recognises(source.lines), _read)
