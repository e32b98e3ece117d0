"""Tables with a row for each arc."""

from functools import partial

import numpy as np

from glcip.io.layouts.edge_columns import edge_columns
from glcip.io.layouts.links import Links
from glcip.io.layouts.odd_labels import drop_nobody, merge_float_ids
from glcip.io.network.draft import BY_NAMING, Network
from glcip.io.network.node_table import lists_node
from glcip.io.network.reading_options import Reading
from glcip.io.network.roles import NODEXL_PAIR, pair_columns
from glcip.io.tables.arrow import matching
from glcip.io.tables.column_names import simplified
from glcip.io.tables.parsing import is_number
from glcip.io.tables.table import Table
from glcip.kernels.arrays import Array
from glcip.wording import counted, shown


def network_of_edges(table: Table, reading: Reading, has_gaps: bool = False) -> Network:
    """With `has_gaps`, an empty cell is the program's way to write a missing value."""
    used, is_naming = edge_columns(table, reading)
    labels, (tails, heads) = table.labels(
        (used["source"], None if is_naming or has_gaps else "source"),
        (used["target"], None if has_gaps else "target"),
    )
    table.describe(used, "Edge columns" + ("" if table.has_header else " (no header)"), reading)
    links = Links(labels, tails, heads, table, used)
    if not table.has_header:
        _explain_first_row(links, reading)
    if not reading.legacy:
        is_listed = None if reading.node_table is None else partial(_is_listed, labels, reading)
        merge_float_ids(links, is_listed, reading)
        _drop_skipped(links, reading)
        links.filter(reading)
        drop_nobody(links, is_listed, reading)
        links.warn_of_unused(reading)
    network = links.network(reading)
    network.originals = table.originals or {}
    network.direction = BY_NAMING if is_naming else network.direction
    network.undirected = _marked_undirected(links.table, reading)
    if len(table.counts) == 2:
        _compare_nodes(table, len(links.labels), reading)
    return network


def is_skipped(table: Table) -> Array | None:
    """The rows that NodeXL's column Visibility leaves out of the graph."""
    names = [simplified(name) for name in table.header]
    if "visibility" not in names:
        return None
    return matching(table.text(names.index("visibility")), r"(?i)^(skip|0$)")


def _is_listed(labels: list[str], reading: Reading, label: str) -> bool:
    return reading.node_table is not None and lists_node(reading.node_table(labels), label, reading)


def _explain_first_row(links: Links, reading: Reading) -> None:
    if not len(links.tails):
        return
    ends = int(links.tails[0]), int(links.heads[0])
    source, target = (links.labels[end] for end in ends)
    if is_number(source) or is_number(target):
        return
    sentence = f"The first row was read as an arc, from {shown(source)} to {shown(target)}"
    cells = links.table.taken(np.arange(1))
    has_number = any(is_number(cells.text(at)[0].as_py()) for at in range(len(cells.header))[:20])
    if has_number or any(
        (part[1:] == end).any() for part in (links.tails, links.heads) for end in ends
    ):
        reading.note(f"{sentence}, not as a header.")
    else:
        reading.warn(
            f"{sentence}, but neither occurs again. If it is a header, give --column "
            f"{shown(f'source={source}')} --column {shown(f'target={target}')}."
        )


def _drop_skipped(links: Links, reading: Reading) -> None:
    skipped = is_skipped(links.table)
    if skipped is None:
        return
    if not pair_columns(links.table.header, NODEXL_PAIR):
        column = [simplified(name) for name in links.table.header].index("visibility")
        skipped = matching(links.table.text(column), "(?i)^skip")
    if skipped.any():
        reading.note(f"Left out {counted(skipped.sum(), 'row')} whose Visibility is Skip.")
        links.keep(~skipped)


def _marked_undirected(table: Table, reading: Reading) -> bool:
    """Gephi's tables say in a column Type whether each edge is directed."""
    names = [simplified(name) for name in table.header]
    if "type" not in names or reading.undirected:
        return False
    cells = table.text(names.index("type"))
    kinds = {kind.casefold() for kind in cells.unique().to_pylist()}
    if kinds == {"undirected"}:
        reading.note("The column Type marks every edge as undirected.")
    elif kinds == {"directed", "undirected"}:
        marked: Array = np.array([kind.casefold() == "undirected" for kind in cells.to_pylist()])
        table.origin.refuse(
            marked, lambda _: "this edge is undirected and others are not; list it both ways"
        )
    return kinds == {"undirected"}


def _compare_nodes(table: Table, found: int, reading: Reading) -> None:
    declared = table.counts[0]
    if found > declared:
        raise table.error(f"it declares {counted(declared, 'node')}, but its arcs name {found:,}")
    if found < declared:
        reading.note(
            f"The arcs name {found:,} of the {declared:,} declared nodes; "
            "the others count only if a node table lists them."
        )
