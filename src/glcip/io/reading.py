"""From a file, a frame, a graph or a matrix to an instance."""

import logging
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.formats.format import Source
from glcip.io.formats.registry import FORMATS
from glcip.io.network.assembly import assemble
from glcip.io.network.draft import Network
from glcip.io.network.edge_table import network_of_edges
from glcip.io.network.networkx_graph import network_of_graph
from glcip.io.network.node_table import join_nodes
from glcip.io.network.reading_options import Reading
from glcip.io.network.sparse_matrix import network_of_matrix
from glcip.io.network.values import with_values
from glcip.io.tables.frames import frame_table
from glcip.io.tables.table import Table
from glcip.model.instance import Instance
from glcip.model.numbers import Number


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
    value: str | None = None,
    model: str | None = None,
) -> Instance:
    """Read a network from a file in any supported format, which is recognised by its content.

    The keywords are the command's options; docs/your-data.md describes them. `nodes` is a path or
    a frame. What was read and assumed is in the instance's `notes`; its `warnings` are also logged.
    With `model="lt"` or `"ic"`, no thresholds are needed and incentives are seeds.

    >>> import glcip
    >>> glcip.read("examples/edges.csv", nodes="examples/people.csv")
    <Instance of 12 nodes and 26 arcs>
    """
    options: dict[str, Any] = {name: value for name, value in locals().items() if name != "path"}
    if not isinstance(path, str | os.PathLike):
        others = "from_frame, from_networkx and from_sparse take objects"
        raise InputError(f"read takes a path, not {type(path).__name__}; {others}")
    return announced(read_file(path, Reading(**options)))


def read_file(path: FilePath, reading: Reading) -> Instance:
    """`read`, without logging the warnings."""
    reading.path = path
    with _within_memory(path):
        source = Source(path, reading)
        found = next(each for each in FORMATS if each.recognises(source)).read(source, reading)
        del source
        return _instance(found, reading)


def announced(instance: Instance) -> Instance:
    for warning in instance.warnings:
        logging.getLogger("glcip.reading").warning("%s", warning)
    return instance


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


def _finish(network: Network, reading: Reading) -> Instance:
    return announced(_instance(network, reading))


def _instance(found: Network | Instance, reading: Reading) -> Instance:
    if isinstance(found, Network):
        if reading.nodes is not None:
            join_nodes(found, _node_table(found, reading), reading)
        found = assemble(found, reading)
    return with_values(found, reading)


def _node_table(network: Network, reading: Reading) -> Table:
    if not isinstance(reading.nodes, str | os.PathLike):
        return frame_table(reading.nodes, "nodes", reading)
    source = Source(reading.nodes, reading)
    readers = (each.read_nodes for each in FORMATS if each.read_nodes and each.recognises(source))
    return next(readers)(source, reading, network.labels)
