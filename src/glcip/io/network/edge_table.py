"""From a table of arcs to a network."""

import numpy as np

from glcip.io.network.decimals import hundredths
from glcip.io.network.draft import Network
from glcip.io.network.reading_options import Reading
from glcip.io.network.roles import EDGE_ROLES
from glcip.io.tables.column_names import simplified
from glcip.io.tables.parsing import numbers, require
from glcip.io.tables.table import Table
from glcip.kernels.arrays import Array
from glcip.wording import counted, shown


def network_of_edges(table: Table, reading: Reading) -> Network:
    used = _columns(table, reading)
    labels, (tails, heads) = table.labels((used["source"], "source"), (used["target"], "target"))
    table.describe(used, "Edge columns" + ("" if table.has_header else " (no header)"), reading)
    if not table.has_header and len(tails) and not labels[tails[0]].isdecimal():
        first = f"{shown(labels[tails[0]])} to {shown(labels[heads[0]])}"
        reading.note(f"The first row was read as an arc, from {first}, not as a header.")
    network = Network(labels, tails, heads, np.ones(len(tails)), table.origin)
    network.originals = table.originals or {}
    set_weights(network, table, used.get("weight"), reading)
    network.undirected = _marked_undirected(table, reading)
    if len(table.counts) == 2:
        _compare_nodes(table, len(labels), reading)
    return network


def set_weights(network: Network, table: Table, column: int | None, reading: Reading) -> None:
    if column is None:
        network.attributes.weighted = False
        reading.note("No weights were read, so each is 1.")
        return
    weights, percent = numbers(table, column, "weight", reading)
    network.weights = require(weights, "weight", table.origin)
    if percent.any():
        network.weights, network.weights_in_percent = hundredths(weights, percent), True
        reading.note("Weights in percent were read as hundredths: 50% is 0.5.")


def _columns(table: Table, reading: Reading) -> dict[str, int]:
    found = {role: table.find(role, EDGE_ROLES, reading) for role in EDGE_ROLES}
    used = {role: at for role, at in found.items() if at is not None}
    names = [simplified(name) for name in table.header]
    if not table.has_header:
        if len(names) < 2:
            raise table.origin.error(0, "an arc needs a source and a target, but there is one cell")
        if len(names) > 3 and "weight" not in reading.columns:
            raise table.origin.error(
                0,
                f"there are {len(names)} columns and no header; add one, or give the weight's "
                "number with --column weight=3 (--column weight= for none)",
            )
        free = (at for at in range(len(names)) if at not in used.values())
        wanted = [role for role in EDGE_ROLES if role not in reading.columns]
        used = dict(zip(wanted, free, strict=False)) | used
    elif not used.keys() & {"source", "target"} and names[:2] in (["u", "v"], ["i", "j"]):
        used = {"source": 0, "target": 1} | used
    if missing := [role for role in ("source", "target") if role not in used]:
        flags = " ".join(f"--column {role}=NAME" for role in missing)
        raise table.error(f"no {' or '.join(missing)} column: {table.listing()}; use {flags}")
    if len(set(used.values())) < len(used):
        raise table.error("the source, the target and the weight must be different columns")
    return used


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
