"""GML."""

import re
from functools import partial
from typing import Any

from glcip.io.files import FilePath
from glcip.io.formats.format import Format, Writer
from glcip.io.network.graph_files import graph_file, named_by_label, parsed_network
from glcip.io.network.instance_tables import losses_in_tables
from glcip.io.network.reading_options import Reading


def _parse(text: str, path: FilePath, reading: Reading) -> Any:
    import networkx

    if not re.search(r"\bmultigraph\s+1", text):  # or repeated edges would be refused
        text = re.sub(r"\bmultigraph\s+0", "", text)
        text = re.sub(r"(?m)^(\s*graph\s*\[)", r"\1 multigraph 1 ", text, count=1)
    return named_by_label(networkx.parse_gml(text, label=None), reading)


GML = Format(
    "gml",
    lambda source: bool(re.match(r"((Creator|Version)\b.*\n\s*)*graph\s*\[", source.opening)),
    lambda source, reading: parsed_network("GML", _parse, source.text, source.path, reading),
    {".gml": Writer(partial(graph_file, "gml"), losses=losses_in_tables)},
)
