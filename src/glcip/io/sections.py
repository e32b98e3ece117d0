"""The research formats that give counts, then nodes, then arcs: the benchmark's, and .lcip."""

import re

import numpy as np

from glcip.errors import InputError
from glcip.io.edge_table import network_of_edges
from glcip.io.files import FilePath
from glcip.io.limits import check_counts
from glcip.io.network import Network
from glcip.io.node_table import join_nodes
from glcip.io.options import Reading, counted
from glcip.io.rows import COMMENT, SPACES, Rows, split_rows
from glcip.io.table import Origin, Table, by_line, refuse_repeats
from glcip.io.values import is_number, whole_numbers
from glcip.model.numbers import Array


def is_benchmark(lines: list[str]) -> bool:
    if any(re.match(r"\s*#\s*(parameters: n k |general: \|V\|)", line) for line in lines[:10]):
        return True
    top = [line.split("#")[0].split() for line in lines[:100] if not re.match(COMMENT, line)][:2]
    return [len(row) for row in top] in ([7, 2], [8, 2]) and all(map(is_number, top[0] + top[1]))


def is_lcip(lines: list[str]) -> bool:
    first = next((line for line in lines if not re.match(COMMENT, line)), "")
    return first.casefold().split()[:2] == ["nnodes", "narcs"]


def read_benchmark(data: bytes, path: FilePath, reading: Reading) -> Network:
    rows, _ = split_rows(data, SPACES, path)
    first = _section(rows, 0, 1, "the parameters", path)
    if first.width[0] not in (7, 8):
        cause = f"expected 7 or 8 parameters, found {first.width[0]}"
        raise InputError(cause, path, int(first.line[0]))
    nodes, arcs = _counts(_section(rows, 1, 1, "the node and arc counts", path, 2), path)
    listed = _section(rows, 2, nodes, counted(nodes, "node"), path, 2)
    indices, thresholds = _integers(listed, ("node index", "threshold"), path)
    refuse_repeats(indices, by_line(path, listed.line), lambda row: f"the node {indices[row]}")
    links = _section(rows, 2 + nodes, arcs, counted(arcs, "arc"), path, 4)
    _require_end(rows, 2 + nodes + arcs, arcs, path)
    origin = by_line(path, links.line.copy())
    numbers, tails, heads, weights = _integers(links, ("arc index", "tail", "head", "weight"), path)
    refuse_repeats(numbers, origin, lambda row: f"the arc index {numbers[row]}")
    order = np.argsort(indices)
    indices = indices[order]
    tails, heads = (_positions(indices, ends, links, path) for ends in (tails, heads))
    network = Network(list(map(str, indices.tolist())), tails, heads, weights.astype(float), origin)
    network.traits["threshold"] = thresholds[order]
    network.rounded, network.benchmark_largest = True, int(thresholds.max(initial=0))
    if first.width[0] == 8:
        network.benchmark_largest = int(whole_numbers(first.column(7), "hmax", _at(first, path))[0])
    return network


def read_lcip(data: bytes, path: FilePath, reading: Reading) -> Network:
    """The format of github.com/renatomelo/exact-least-cost-influence."""
    rows, _ = split_rows(data, SPACES, path)
    sizes = _section(rows, 1, 1, "the node and arc counts", path)
    nodes, arcs = _counts(sizes, path)
    kind = (sizes.row(0)[2:] or ["digraph"])[0].casefold()
    if kind not in ("digraph", "graph"):
        raise _at(sizes, path).error(0, f"the type is digraph or graph, not {kind!r}")
    people = _table(rows, 2, nodes, "node", path)
    edges = _table(rows, 3 + nodes, arcs, "arc", path)
    _require_end(rows, 4 + nodes + arcs, arcs, path)
    network = network_of_edges(edges, reading)
    join_nodes(network, people, reading)
    network.undirected, network.cost_is_amount = kind == "graph", True
    return network


def _at(rows: Rows, path: FilePath) -> Origin:
    return by_line(path, rows.line)


def _section(
    rows: Rows, start: int, size: int, what: str, path: FilePath, width: int | None = None
) -> Rows:
    section = rows[start : start + size]
    if width is not None:
        _at(section, path).refuse(
            section.width != width,
            lambda row: f"expected {width} fields among {what}, found {section.width[row]}",
        )
    if len(section) < size:
        cause = f"the file ends where {what} should follow"
        if len(section):
            cause = f"the file ends after {len(section):,} of its {what}"
        raise InputError(cause, path, int(rows.line[-1]) if len(rows) else None)
    return section


def _table(rows: Rows, start: int, size: int, noun: str, path: FilePath) -> Table:
    names = _section(rows, start, 1, f"the names of the {noun} columns", path)
    if is_number(names.row(0)[0]):
        cause = f"expected the names of the {noun} columns; the counts above may be wrong"
        raise _at(names, path).error(0, cause)
    body = _section(rows, start + 1, size, counted(size, noun), path, int(names.width[0]))
    return Table.of_rows(body, names.row(0), path, SPACES)


def _counts(row: Rows, path: FilePath) -> tuple[int, int]:
    nodes, arcs = (int(found[0]) for found in _integers(row, ("node count", "arc count"), path))
    check_counts(nodes, arcs, path, int(row.line[0]))
    return nodes, arcs


def _require_end(rows: Rows, end: int, arcs: int, path: FilePath) -> None:
    if len(rows) > end:
        raise InputError(f"more follows the declared {counted(arcs, 'arc')}", path, rows.line[end])


def _integers(rows: Rows, names: tuple[str, ...], path: FilePath) -> list[Array]:
    return [whole_numbers(rows.column(at), name, _at(rows, path)) for at, name in enumerate(names)]


def _positions(indices: Array, ends: Array, rows: Rows, path: FilePath) -> Array:
    """Where each arc's end stands among the sorted node indices."""
    known = np.append(indices, -1)
    if len(indices) and indices[-1] == len(indices) - 1:
        found, missing = ends, ends >= len(indices)
    else:
        found = np.searchsorted(indices, ends)
        missing = known[found] != ends
    _at(rows, path).refuse(missing, lambda row: f"the node {ends[row]} is not among the nodes")
    return found.astype(np.int32)
