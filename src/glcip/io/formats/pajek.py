"""Pajek's .net files."""

import re
from collections.abc import Iterator
from typing import Any

from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.formats.format import Format
from glcip.io.network.graph_files import parsed_network
from glcip.io.network.reading_options import Reading
from glcip.io.size_limits import check_counts, check_unlisted
from glcip.io.tables.parsing import typed_number
from glcip.io.tables.rows import SPACES, split_line
from glcip.wording import counted, shown

Line = tuple[int, list[str]]


def _parse(text: str, path: FilePath, reading: Reading) -> Any:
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


PAJEK = Format(
    "pajek",
    lambda source: bool(re.match(r"(?i)\*(network|vertices)\b", source.opening)),
    lambda source, reading: parsed_network("Pajek", _parse, source.text, source.path, reading),
)
