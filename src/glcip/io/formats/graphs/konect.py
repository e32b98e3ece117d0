"""The out.* files of the KONECT collection: ends, then perhaps a weight and a time."""

import re

import numpy as np

from glcip.errors import InputError
from glcip.io.formats.format import Format, Source
from glcip.io.layouts.links import Links, two_mode_labels
from glcip.io.network.draft import Network
from glcip.io.network.reading_options import Reading
from glcip.io.network.roles import EDGE_ROLES
from glcip.io.size_limits import check_counts, check_unlisted
from glcip.io.tables.delimited import text_rows
from glcip.io.tables.headers import usual_width
from glcip.io.tables.parsing import signed_numbers
from glcip.io.tables.table import Table
from glcip.wording import counted

_FIRST_LINE = re.compile(r"(?i)\s*%\s*(sym|asym|bip)(?:[\s,]+([a-z]+))?[\s,]*")
_COLUMNS = ("source", "target", "weight", "time")


def _read(source: Source, reading: Reading) -> Network:
    path, parts = source.path, _FIRST_LINE.fullmatch(source.lines[0])
    assert parts
    kind, weights = parts[1].lower(), (parts[2] or "").lower()
    declared = re.fullmatch(
        r"\s*%\s*(\d{1,30})\s+(\d{1,30})\s+(\d{1,30})\s*", "".join(source.lines[1:2])
    )
    counts = [int(count) for count in declared.groups()] if declared else [0, 0, 0]
    check_counts(max(counts[1:]), counts[0], path, 2)
    rows, delimiter, _ = text_rows(source.text, path, EDGE_ROLES, reading)
    source.release()
    if len(rows) and [cell.casefold() for cell in rows.row(0)[:2]] in (
        ["source", "target"],
        ["from", "to"],
    ):
        rows = rows[1:]
    if not len(rows):
        raise InputError("there are no edges in it", path)
    width = max(2, usual_width(rows), int(rows.width.max()))
    table = Table.of_rows(rows, _COLUMNS[:width], path, delimiter)
    table.origin.refuse(
        rows.width > 4, lambda _: "a row has two nodes, a weight and a time at most"
    )
    if declared and counts[0] != len(rows):
        reading.warn(f"It declares {counted(counts[0], 'edge')}, but {len(rows):,} follow.")
    weight = table.find("weight", EDGE_ROLES, reading)
    used = {"source": 0, "target": 1} | ({} if weight is None else {"weight": weight})
    links = _links(table, used, kind == "bip", counts[1:], reading)
    reading.note(f"KONECT: the first line says {kind} {weights}".rstrip() + ".")
    links.filter(reading)
    if weights == "dynamic" and width > 2:
        _keep_last_state(links, kind != "asym", reading)
    elif weights in ("weighted", "multiweighted") and weight is not None:
        reading.warn("The weights are ratings, and even the lowest counts as influence (--where).")
    elif weights == "unweighted" and weight == 2 and table.text(2).unique().to_pylist() == ["1"]:
        links.used = {}
    if kind == "sym" and (weights == "positive" or weights.startswith("multi")):
        links.as_parallel_edges()
    network = links.network(reading)
    network.undirected = kind != "asym"
    return network


def _links(
    table: Table, used: dict[str, int], is_bipartite: bool, counts: list[int], reading: Reading
) -> Links:
    if not is_bipartite:
        labels, (tails, heads) = table.labels((0, "source"), (1, "target"))
        return Links(_with_declared(labels, counts[0], table, reading), tails, heads, table, used)
    (left, (tails,)), (right, (heads,)) = (table.labels((at, _COLUMNS[at])) for at in (0, 1))
    left, right = (
        _with_declared(side, n, table, reading)
        for side, n in zip((left, right), counts, strict=True)
    )
    return Links(two_mode_labels(left, right, reading), tails, heads + len(left), table, used)


def _with_declared(labels: list[str], count: int, table: Table, reading: Reading) -> list[str]:
    """Nodes are numbered from 1, and some may have no edge."""
    if count <= len(labels):
        return labels
    check_unlisted(count - len(labels), table.origin.path, 2)
    known = set(labels)
    absent = [name for name in map(str, range(1, count + 1)) if name not in known]
    if len(absent) + len(labels) > count:
        return labels
    reading.note(f"Kept {counted(len(absent), 'declared node')} with no edge.")
    return labels + absent


def _keep_last_state(links: Links, is_undirected: bool, reading: Reading) -> None:
    """Each row adds an edge (+1) or removes it (-1)."""
    table = links.table
    signs = signed_numbers(table.text(2), table, "weight", reading)[0]
    times = np.zeros(len(signs))
    if len(table.header) > 3:
        times = signed_numbers(table.text(3), table, "time", reading)[0]
    if is_undirected:
        links.as_parallel_edges()
    pairs = links.tails.astype(np.int64) << 32 | links.heads
    order = np.lexsort((times, pairs))
    is_last = np.zeros(len(pairs), bool)
    is_last[order[np.diff(pairs[order], append=-1) != 0]] = True
    links.keep(is_last & (signs > 0))
    links.used = {}
    reading.warn("Edges come and go in this file; those that are there at the end were kept.")


KONECT = Format(
    "konect", lambda source: bool(_FIRST_LINE.fullmatch("".join(source.lines[:1]))), _read
)
