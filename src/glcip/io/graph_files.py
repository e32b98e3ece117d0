"""GraphML, GEXF, GML and Pajek, parsed by NetworkX."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.graphs import network_of_graph
from glcip.io.limits import check_counts, check_unlisted
from glcip.io.network import Network
from glcip.io.options import Reading, counted, shown
from glcip.io.rows import SPACES, split_line
from glcip.io.values import typed_number

Parser = Callable[[str, FilePath, Reading], Any]
Line = tuple[int, list[str]]


def graph_parser(lines: list[str]) -> Parser | None:
    """The parser for a file that starts with these lines, if it is a graph file."""
    text = "\n".join(line for line in lines if not line.lstrip().startswith(("#", "%"))).lstrip()
    if re.match(r"<(\?xml|!--|!DOCTYPE|graphml|gexf)", text):
        return _gexf if re.search(r"<(\w+:)?gexf", text) else _graphml
    if re.match(r"\*(network|vertices)\b", text, re.IGNORECASE):
        return _pajek
    if re.match(r"((Creator|Version)\b.*\n\s*)*graph\s*\[", text):
        return _gml
    return None


def read_graph_file(parser: Parser, data: bytes, path: FilePath, reading: Reading) -> Network:
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = parser(data.decode(), path, reading)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the library raises errors of every kind on damaged files
        kinds: dict[Parser, str] = {
            _graphml: "GraphML",
            _gexf: "GEXF",
            _gml: "GML",
            _pajek: "Pajek",
        }
        raise InputError(f"it is not valid {kinds[parser]}: {error}", path) from None
    network = network_of_graph(graph, path, reading)
    network.originals = {}
    return network


def _xml(text: str, path: FilePath) -> io.BytesIO:
    if "<!ENTITY" in text:
        raise InputError("XML entities are not read, since they can expand without end", path)
    return io.BytesIO(re.sub(r"\A\s*<\?xml[^>]*>", "", text).encode())


def _graphml(text: str, path: FilePath, reading: Reading) -> Any:
    import networkx

    if (graphs := len(re.findall(r"<graph[\s>]", text))) > 1:
        raise InputError(f"it holds {graphs} graphs, or nested ones; save one plain graph", path)
    return _complete(networkx.read_graphml(_xml(text, path)), text, path)


def _gexf(text: str, path: FilePath, reading: Reading) -> Any:
    import networkx

    graph = _complete(networkx.read_gexf(_xml(text, path)), text, path)
    if any("weight" in edge for *_, edge in graph.edges(data=True)):
        graph.graph["edge_default"] = {"weight": 1} | graph.graph.get("edge_default", {})
    return _by_label(graph, reading)


def _complete(graph: Any, text: str, path: FilePath) -> Any:
    """NetworkX keeps one of the parallel edges that share an id."""
    listed = len(re.findall(r"<edge\s", re.sub(r"(?s)<!--.*?-->", "", text)))
    if listed > graph.number_of_edges():
        raise InputError("some of its edges have the same ends and the same id", path)
    return graph


def _gml(text: str, path: FilePath, reading: Reading) -> Any:
    import networkx

    if not re.search(r"\bmultigraph\s+1", text):  # or repeated edges would be refused
        text = re.sub(r"\bmultigraph\s+0", "", text)
        text = re.sub(r"(?m)^(\s*graph\s*\[)", r"\1 multigraph 1 ", text, count=1)
    return _by_label(networkx.parse_gml(text, label=None), reading)


def _by_label(graph: Any, reading: Reading) -> Any:
    """Name the nodes by their labels, which people know them by, where those are distinct."""
    import networkx

    reading.roles_sought.add("id")
    labels = {node: str(facts.pop("label", "") or "") for node, facts in graph.nodes.items()}
    distinct = len(set(labels.values()) - {""}) == len(labels)
    if not distinct or reading.columns.get("id") == "id":
        reading.note("Nodes are named by their ids.")
        return graph
    if any(str(node) != label for node, label in labels.items()):
        reading.note("Nodes are named by their labels (--column id=id takes their ids).")
    return networkx.relabel_nodes(graph, labels)


def _pajek(text: str, path: FilePath, reading: Reading) -> Any:
    """NetworkX reads one section of links and skips what it cannot parse, so each is checked."""
    import networkx

    (line, title), vertices, sections = _pajek_sections(text, path)
    count = int(title[1])
    check_counts(count, 0, path, line)
    check_unlisted(count - len(vertices), path, line)
    labels = {str(node): str(node) for node in range(1, count + 1)}
    for line, cells in vertices:
        labels[_vertex(cells[0], labels, path, line)] = cells[min(1, len(cells) - 1)]
    if len(set(labels.values())) < count:
        labels = {node: node for node in labels}
        reading.note("Some labels repeat, so nodes are named by their numbers.")
    mixed = any(not kind.startswith("*edges") and rows for kind, rows in sections)
    graph = networkx.MultiDiGraph() if mixed else networkx.MultiGraph()
    graph.add_nodes_from(labels)
    declared = [f"*vertices {count}", *(f"{node} {node}" for node in labels)]
    for kind, rows in sections:
        heading = "*edges" if kind.startswith("*edges") else "*arcs"
        links = _pajek_links(kind, rows, labels, path)
        part = networkx.parse_pajek([*declared, heading, *links])
        graph.add_edges_from((part.to_directed() if mixed else part).edges(data=True))
    return networkx.relabel_nodes(graph, labels)


def _pajek_sections(
    text: str, path: FilePath
) -> tuple[Line, list[Line], list[tuple[str, list[Line]]]]:
    sections: list[tuple[Line, list[Line]]] = []
    for number, line in enumerate(text.split("\n"), 1):
        cells = split_line(line, SPACES)
        if not cells or cells[0].startswith(("%", "#")) or cells[0].casefold() == "*network":
            continue
        if cells[0].startswith("*"):
            kind = cells[0].casefold()
            known = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
            if kind not in (known if sections else ("*vertices",)):
                raise InputError(f"the section {shown(cells[0])} cannot be read here", path, number)
            sections.append(((number, cells), []))
        elif sections:
            sections[-1][1].append((number, cells))
    if not sections or not re.fullmatch("[0-9]{1,30}", "".join(sections[0][0][1][1:2])):
        raise InputError("it needs a line *Vertices with their number", path)
    return *sections[0], [(title[0].casefold(), rows) for (_, title), rows in sections[1:]]


def _pajek_links(
    kind: str, rows: list[Line], labels: dict[str, str], path: FilePath
) -> Iterator[str]:
    if kind == "*matrix" and {len(rows), *(len(cells) for _, cells in rows)} != {len(labels)}:
        raise InputError(f"the matrix needs {counted(len(labels), 'row')} and columns", path)
    for tail, (line, cells) in enumerate(rows, 1):
        try:
            if kind == "*matrix":
                entries = enumerate((typed_number(cell, "the weight") for cell in cells), 1)
                yield from (f"{tail} {head} {weight!r}" for head, weight in entries if weight)
                continue
            listed = kind.endswith("list")
            ends = [_vertex(cell, labels) for cell in (cells if listed else [*cells, ""][:2])]
            weighted = not listed and len(cells) > 2 and not re.fullmatch("[a-z][0-9]?", cells[2])
            weight = typed_number(cells[2], "the weight") if weighted else 1.0
        except InputError as error:
            raise InputError(str(error), path, line) from None
        yield from (f"{ends[0]} {head} {weight!r}" for head in ends[1:])


def _vertex(
    cell: str, labels: dict[str, str], path: FilePath | None = None, line: int | None = None
) -> str:
    if cell not in labels:
        raise InputError(f"{shown(cell)} is not a vertex from 1 to {len(labels):,}", path, line)
    return cell
