"""Delimited text: a row an arc."""

import csv
import io

from glcip.io.files import FilePath
from glcip.io.formats.format import Format, Source, Writer
from glcip.io.network.draft import Network
from glcip.io.network.edge_table import network_of_edges
from glcip.io.network.instance_tables import Columns, losses_in_tables, tables_of
from glcip.io.network.reading_options import Reading
from glcip.io.network.roles import EDGE_ROLES, NODE_ROLES
from glcip.io.tables.delimited import text_table
from glcip.io.tables.spreadsheet_text import escape_cell
from glcip.io.tables.table import Table
from glcip.model.instance import Instance


def _read(source: Source, reading: Reading) -> Network:
    table = text_table(source.text, source.path, EDGE_ROLES, reading)
    source.release()
    return network_of_edges(table, reading)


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


EDGE_LIST = Format(
    "edges", lambda _: True, _read, {".csv": _writer(","), ".tsv": _writer("\t")}, _read_nodes
)
