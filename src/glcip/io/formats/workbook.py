"""Excel workbooks: a sheet of arcs, and perhaps one of nodes."""

from glcip.io.files import FilePath
from glcip.io.formats.format import Format, Source, Writer
from glcip.io.network.draft import Network
from glcip.io.network.edge_table import network_of_edges
from glcip.io.network.instance_tables import losses_in_tables, tables_of
from glcip.io.network.node_table import join_nodes
from glcip.io.network.reading_options import Reading
from glcip.io.network.roles import EDGE_ROLES, NODE_ROLES
from glcip.io.tables.column_names import Roles, roles_in, simplified
from glcip.io.tables.headers import find_table, header_row, top_rows
from glcip.io.tables.rows import Rows
from glcip.io.tables.sheets import read_sheets, workbook_bytes
from glcip.io.tables.table import Table
from glcip.model.instance import Instance
from glcip.wording import shown


def _read(source: Source, reading: Reading) -> Network:
    """The sheet of arcs, and the sheet of nodes if there is one and none was given."""
    path, sheets = source.path, read_sheets(source.data, source.path, reading)
    nodes = _node_sheets(sheets, reading)
    headed = [name for name in sheets if _has_edge_header(sheets[name], reading)]
    edges = [*headed, *(name for name in sheets if name not in nodes), *sheets][0]
    nodes = [name for name in nodes if name != edges and reading.nodes is None][:1]
    _note_sheets(sheets, {"arcs": edges} | dict(zip(["nodes"], nodes, strict=False)), reading)
    people = _table(sheets, nodes[0], path, NODE_ROLES, reading) if nodes else None
    network = network_of_edges(_table(sheets, edges, path, EDGE_ROLES, reading), reading)
    if people is not None:
        join_nodes(network, people, reading)
    return network


def _read_nodes(source: Source, reading: Reading, _: list[str]) -> Table:
    path, sheets = source.path, read_sheets(source.data, source.path, reading)
    name = [*_node_sheets(sheets, reading), *sheets][0]
    _note_sheets(sheets, {"nodes": name}, reading)
    return _table(sheets, name, path, NODE_ROLES, reading)


def _table(
    sheets: dict[str, Rows], name: str, path: FilePath, roles: Roles, reading: Reading
) -> Table:
    return find_table(sheets[name], f"{path}, sheet {shown(name)}", roles, reading)


def _has_edge_header(rows: Rows, reading: Reading) -> bool:
    return header_row(top_rows(rows), EDGE_ROLES, reading) is not None


def _node_sheets(sheets: dict[str, Rows], reading: Reading) -> list[str]:
    """The sheets that seem to list nodes, the likeliest first."""
    scores = {}
    for name, rows in sheets.items():
        roles = max((roles_in(row, NODE_ROLES, reading.columns) for row in top_rows(rows)), key=len)
        named = simplified(name) in ("nodes", "people", "vertices", "thresholds")
        score = len(roles) + ("threshold" in roles) + 2 * named
        if score > 1 and not _has_edge_header(rows, reading):
            scores[name] = score
    return sorted(scores, key=lambda name: -scores[name])


def _note_sheets(sheets: dict[str, Rows], used: dict[str, str], reading: Reading) -> None:
    if len(sheets) > 1:
        parts = ", ".join(f"{what} from {shown(name)}" for what, name in used.items())
        rest = ", ".join(shown(name) for name in sheets if name not in used.values())
        reading.note(f"Sheets: {parts}{f'; not used: {rest}' if rest else ''}.")


def _write(instance: Instance, path: FilePath) -> list[bytes]:
    edges, nodes = tables_of(instance, path)
    return [workbook_bytes({"edges": edges, "nodes": nodes}, path)]


WORKBOOK = Format(
    "xlsx",
    lambda source: source.data.startswith((b"PK\x03\x04", b"PK\x05\x06")),
    _read,
    {".xlsx": Writer(_write, losses=losses_in_tables)},
    _read_nodes,
)
