"""From a file, a frame, a graph or a matrix to an instance."""

import os
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from glcip.errors import InputError
from glcip.io.assemble import assemble
from glcip.io.columns import EDGE_ROLES, NODE_ROLES
from glcip.io.delimited import first_lines, text_table
from glcip.io.edge_table import network_of_edges
from glcip.io.files import FilePath
from glcip.io.frames import frame_table, parquet_table
from glcip.io.graph_files import graph_parser, read_graph_file
from glcip.io.graphs import network_of_graph
from glcip.io.matrices import network_of_matrix, read_matrix_market
from glcip.io.native import network_of_instance, read_native
from glcip.io.network import Network
from glcip.io.node_table import join_nodes
from glcip.io.options import Reading
from glcip.io.sections import is_benchmark, is_lcip, read_benchmark, read_lcip
from glcip.io.table import Table
from glcip.io.text import decoded, load
from glcip.io.workbook import workbook_edges, workbook_nodes
from glcip.model.instance import Instance
from glcip.model.numbers import Number

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_PARQUET = b"PAR1\x15"


def read(
    path: FilePath,
    *,
    nodes: Any = None,
    undirected: bool = False,
    threshold: Number | str | None = None,
    incentives: str | Sequence[Number] | None = None,
    costs: Number | str | Sequence[Number] | None = None,
    active: Iterable[Hashable] = (),
    unpayable: Iterable[Hashable] = (),
    repeats: str = "sum",
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read a network from a file in any supported format, which is recognised by its content.

    The keywords are the command's options; docs/your-data.md describes them. `nodes` is a path or
    a frame. What was read and assumed is in the instance's `notes`.

    >>> import glcip
    >>> glcip.read("examples/edges.csv", nodes="examples/people.csv")
    <Instance of 12 nodes and 26 arcs>
    """
    if not isinstance(path, str | os.PathLike):
        others = "from_frame, from_networkx and from_sparse take objects"
        raise InputError(f"read takes a path, not {type(path).__name__}; {others}")
    problem = (nodes, undirected, threshold, incentives, costs, active, unpayable)
    reading = Reading(*problem, repeats, columns or {}, decimal, encoding)
    with _within_memory(path):
        found = _read_file(path, reading)
        return found if isinstance(found, Instance) else _finish(found, reading)


def from_frame(edges: Any, **options: Any) -> Instance:
    """An instance from a table of arcs: pandas, Polars, Arrow, or a dict of columns.

    The keywords are those of `read`.

    >>> import glcip
    >>> glcip.from_frame({"from": ["a", "b"], "to": ["b", "c"]}, threshold="50%")
    <Instance of 3 nodes and 2 arcs>
    """
    reading = Reading(**options)
    return _finish(network_of_edges(frame_table(edges, "edges", reading), reading), reading)


def from_networkx(graph: Any, **options: Any) -> Instance:
    """An instance from a NetworkX graph, whose attributes are read like a table's columns.

    The keywords are those of `read`.

    >>> import glcip, networkx
    >>> glcip.from_networkx(networkx.path_graph(3), threshold="50%", incentives="seed")
    <Instance of 3 nodes and 4 arcs>
    """
    reading = Reading(**options)
    return _finish(network_of_graph(graph, None, reading), reading)


def from_sparse(
    matrix: Any, *, labels: Iterable[Hashable] | None = None, **options: Any
) -> Instance:
    """An instance from a square SciPy matrix, whose entry (i, j) is the weight of the arc i -> j.

    The labels are 0, 1, ... unless given. The other keywords are those of `read`, and `threshold`
    may also hold one value for each row.

    >>> import glcip, scipy.sparse
    >>> glcip.from_sparse(scipy.sparse.csr_array([[0, 2], [1, 0]]), threshold=[1, 2])
    <Instance of 2 nodes and 2 arcs>
    """
    network = network_of_matrix(matrix, labels)
    by_row = options.get("threshold")
    if isinstance(by_row, str) or not isinstance(by_row, Iterable):
        return _finish(network, Reading(**options))
    del options["threshold"]
    table = frame_table({"id": network.labels, "threshold": by_row}, "thresholds", Reading())
    join_nodes(network, table, Reading())
    return _finish(network, Reading(**options))


@contextmanager
def _within_memory(path: FilePath) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise InputError("there is not enough memory to read it", path) from None


def _read_file(path: FilePath, reading: Reading) -> Network | Instance:
    data = load(path)
    if data.startswith(_ZIP):
        edges, people = workbook_edges(data, path, reading)
        network = network_of_edges(edges, reading)
        if people is not None:
            join_nodes(network, people, reading)
        return network
    if data.startswith(_PARQUET):
        return network_of_edges(parquet_table(data, path, reading), reading)
    data = decoded(data, path, reading)
    lines = first_lines(data)
    if re.match(rb'\s*\{\s*["}]', data[:1000]):
        return _native(data, path, reading)
    if re.match(rb"%+MatrixMarket", data[:100], re.IGNORECASE):
        return read_matrix_market(data, path, reading)
    if is_benchmark(lines):
        return read_benchmark(data, path, reading)
    if is_lcip(lines):
        return read_lcip(data, path, reading)
    if parser := graph_parser(lines):
        return read_graph_file(parser, data, path, reading)
    table = text_table(data, path, EDGE_ROLES, reading)
    del data
    return network_of_edges(table, reading)


def _native(data: bytes, path: FilePath, reading: Reading) -> Network | Instance:
    instance = read_native(data, path)
    if reading.nodes is not None or reading.recorded():
        return network_of_instance(instance, path)
    return replace(
        instance, notes=("Read as directed, with the file's thresholds and incentives.",)
    )


def _finish(network: Network, reading: Reading) -> Instance:
    if reading.nodes is not None:
        join_nodes(network, _node_table(network, reading), reading)
    return assemble(network, reading)


def _node_table(network: Network, reading: Reading) -> Table:
    path = reading.nodes
    if not isinstance(path, str | os.PathLike):
        return frame_table(path, "nodes", reading)
    data = load(path)
    if data.startswith(_ZIP):
        return workbook_nodes(data, path, reading)
    if data.startswith(_PARQUET):
        return parquet_table(data, path, reading)
    hashtags = b"#" in data and any(label.startswith("#") for label in network.labels)
    return text_table(decoded(data, path, reading), path, NODE_ROLES, reading, hashtags)
