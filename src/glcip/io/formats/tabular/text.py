"""Delimited text: a row an arc, a row a person, or a matrix."""

import csv
import io
import re
from contextlib import suppress

from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.formats.format import Format, Source, Writer
from glcip.io.layouts.any_table import network_of_table
from glcip.io.layouts.matrix import MOST_TITLES, grid_in, network_of_grid
from glcip.io.network.draft import Network
from glcip.io.network.instance_tables import Columns, losses_in_tables, tables_of
from glcip.io.network.reading_options import Reading
from glcip.io.network.roles import EDGE_ROLES, NODE_ROLES
from glcip.io.tables.delimited import text_rows, text_table
from glcip.io.tables.rows import SPACES, split_rows
from glcip.io.tables.spreadsheet_text import escape_cell
from glcip.io.tables.table import Table
from glcip.model.instance import Instance


def _read(source: Source, reading: Reading) -> Network:
    if network := _matrix(source, reading):
        return network
    table = text_table(source.text, source.path, EDGE_ROLES, reading)
    source.release()
    network = network_of_table(table, reading)
    is_catalogue = table.is_commented and table.delimiter == "," and not reading.undirected
    if is_catalogue and table.header[:2] == ["source", "target"]:
        reading.warn(
            "Netzschleuder's tables do not say whether a network is directed. "
            "If this one is not, give --undirected."
        )
    return network


def _matrix(source: Source, reading: Reading) -> Network | None:
    lines = source.opening.split("\n")
    # Most files are far longer than wide.
    if reading.format != "matrix" and len(lines) > max(map(len, lines[:20])) + MOST_TITLES + 3:
        return None
    rows, delimiter, _ = text_rows(source.text, source.path, EDGE_ROLES, reading)
    if delimiter == SPACES and re.search(r"\t\t", source.opening):  # empty cells, or alignment
        tabbed = split_rows(source.text, "\t", source.path)[0]
        with suppress(InputError):
            if grid := grid_in(tabbed, source.path, reading):
                return network_of_grid(grid, source.path, "\t", reading)
    grid = grid_in(rows, source.path, reading)
    return grid and network_of_grid(grid, source.path, delimiter, reading)


def _read_nodes(source: Source, reading: Reading, labels: list[str]) -> Table:
    hashtags = b"#" in source.text and any(label.startswith("#") for label in labels)
    return text_table(source.text, source.path, NODE_ROLES, reading, hashtags)


def _writer(delimiter: str) -> Writer:
    def contents(instance: Instance, path: FilePath) -> list[bytes]:
        return [_delimited(table, delimiter) for table in tables_of(instance, path)]

    return Writer(contents, has_node_file=True, losses=losses_in_tables)


def _delimited(columns: Columns, delimiter: str) -> bytes:
    text = io.StringIO()
    # Quoted, so that no label is taken for a comment. The mark tells Excel that this is UTF-8.
    writer = csv.writer(
        text, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n"
    )
    writer.writerow(map(escape_cell, columns))
    safe = (map(_escaped, cells) for cells in columns.values())
    writer.writerows(zip(*safe, strict=True))
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def _escaped(cell: object) -> object:
    return escape_cell(cell) if isinstance(cell, str) else cell


TEXT = Format(
    "text", lambda _: True, _read, {".csv": _writer(","), ".tsv": _writer("\t")}, _read_nodes
)
