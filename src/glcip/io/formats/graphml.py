"""GraphML."""

import re
from functools import partial
from typing import Any

from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.formats.format import Format, Writer
from glcip.io.network.graph_files import (
    graph_file,
    is_xml,
    parsed_network,
    with_every_edge,
    xml_stream,
)
from glcip.io.network.instance_tables import losses_in_tables
from glcip.io.network.reading_options import Reading


def _parse(text: str, path: FilePath, reading: Reading) -> Any:
    import networkx

    if (graphs := len(re.findall(r"<graph[\s>]", text))) > 1:
        raise InputError(f"it holds {graphs} graphs, or nested ones; save one plain graph", path)
    return with_every_edge(networkx.read_graphml(xml_stream(text, path)), text, path)


GRAPHML = Format(
    "graphml",
    lambda source: is_xml(source.opening),
    lambda source, reading: parsed_network("GraphML", _parse, source.text, source.path, reading),
    {".graphml": Writer(partial(graph_file, "graphml"), losses=losses_in_tables)},
)
