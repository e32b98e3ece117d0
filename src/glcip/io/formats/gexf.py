"""GEXF, Gephi's format."""

import re
from functools import partial
from typing import Any

from glcip.io.files import FilePath
from glcip.io.formats.format import Format, Writer
from glcip.io.network.graph_files import (
    graph_file,
    is_xml,
    named_by_label,
    parsed_network,
    with_every_edge,
    xml_stream,
)
from glcip.io.network.instance_tables import losses_in_tables
from glcip.io.network.reading_options import Reading


def _parse(text: str, path: FilePath, reading: Reading) -> Any:
    import networkx

    graph = with_every_edge(networkx.read_gexf(xml_stream(text, path)), text, path)
    if any("weight" in edge for *_, edge in graph.edges(data=True)):
        graph.graph["edge_default"] = {"weight": 1} | graph.graph.get("edge_default", {})
    return named_by_label(graph, reading)


GEXF = Format(
    "gexf",
    lambda source: is_xml(source.opening) and bool(re.search(r"<(\w+:)?gexf", source.opening)),
    lambda source, reading: parsed_network("GEXF", _parse, source.text, source.path, reading),
    {".gexf": Writer(partial(graph_file, "gexf"), losses=losses_in_tables)},
)
