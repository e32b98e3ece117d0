"""From an instance to a file, in the format that the file's name asks for."""

import csv
import gzip
import io
import re
from pathlib import Path
from typing import Any

import numpy as np

from glcip.errors import InputError
from glcip.io.benchmark import benchmark_text, follows_benchmark
from glcip.io.decimals import decimals_of
from glcip.io.files import FilePath, replacing, require_writable
from glcip.io.native import native_text
from glcip.io.options import Reading, shown
from glcip.io.spreadsheet_text import escape_cell
from glcip.io.text import tidy
from glcip.model.graph import owners
from glcip.model.instance import MENU_ONLY, Instance
from glcip.model.numbers import Array, Number, unscaled

Columns = dict[str, list[Any]]
_NATIVE, _TABLES = (".json", ".glcip"), (".csv", ".tsv", ".parquet")
_FORMATS = (*_NATIVE, *_TABLES, ".xlsx", ".graphml", ".gexf", ".gml", ".txt")
_SHEET_ROWS = 2**20 - 1


def write(instance: Instance, path: FilePath) -> tuple[str, ...]:
    """Save an instance in the format of the path's suffix, and return what could not be kept.

    `.json` holds any instance exactly. `.csv`, `.tsv` and `.parquet` also write the node table,
    as `name.nodes.csv` and so on. The others are `.xlsx`, `.graphml`, `.gexf`, `.gml`, and `.txt`
    for the benchmark's format. A further `.gz` packs the file.

    >>> import glcip, tempfile
    >>> instance = glcip.read("examples/edges.csv", nodes="examples/people.csv")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     glcip.write(instance, f"{folder}/people.json")
    ()
    """
    paths, kind = written_paths(path), _suffix(path)
    for each in paths:
        require_writable(each)
    losses: list[str] = []
    if kind in _NATIVE:
        contents = [native_text(instance).encode()]
    elif kind == ".txt":
        contents = [_benchmark(instance, path)]
    else:
        _check_labels(instance, path)
        contents, losses = _tabular(instance, kind, path), _losses(instance)
    for each, content in zip(paths, contents, strict=True):
        with replacing(each) as scratch:
            packed = each.suffix.lower() == ".gz"
            scratch.write_bytes(gzip.compress(content, 6, mtime=0) if packed else content)
    return tuple(losses)


def written_paths(path: FilePath) -> list[Path]:
    """The files that `write` makes: the named one, and perhaps a node table."""
    path, kind = Path(path), _suffix(path)
    if kind not in _TABLES:
        return [path]
    cut = path.name.lower().rindex(kind)
    return [path, path.with_name(f"{path.name[:cut]}.nodes{path.name[cut:]}")]


def _suffix(path: FilePath) -> str:
    kind = Path(Path(path).name.lower().removesuffix(".gz")).suffix
    if kind not in _FORMATS:
        raise InputError(f"the name must end in one of {', '.join(_FORMATS)}", path)
    return kind


def _benchmark(instance: Instance, path: FilePath) -> bytes:
    if not follows_benchmark(instance):
        cause = "the benchmark's format holds only its own incentives, rounding and node numbers"
        raise InputError(f"{cause}; write .json or .csv", path)
    return benchmark_text(instance, [instance.nodes, 0, 0, 0, 0, 0, 0]).encode()


def _check_labels(instance: Instance, path: FilePath) -> None:
    reading = Reading()
    for label in instance.index:
        unsafe = re.search("[\x00-\x1f\ud800-\udfff\ufeff\ufffe\uffff]", label)
        if unsafe or not label or tidy(label, reading).strip() != label:
            raise InputError(
                f"this format would change the label {shown(label)}; write .json", path
            )


def _losses(instance: Instance) -> list[str]:
    losses = []
    if instance.rounded:
        losses.append(
            "The benchmark's rounded activation is not kept; it matters if gamma is not 1."
        )
    parts = (instance.graph.out_weight, instance.threshold, instance.menus.amount)
    values = [part / float(instance.scale) for part in parts]
    values.append(instance.menus.cost / float(instance.cost_scale))
    if any(decimals_of(part) is None for part in values):
        losses.append("Numbers of more than 12 digits will be rounded when this file is read.")
    return losses


def _tabular(instance: Instance, kind: str, path: FilePath) -> list[bytes]:
    edges, nodes = _edge_columns(instance), _node_columns(instance)
    if kind in (".csv", ".tsv"):
        return [_delimited(table, "," if kind == ".csv" else "\t") for table in (edges, nodes)]
    if kind == ".parquet":
        return [_parquet(edges), _parquet(nodes)]
    if kind != ".xlsx":
        return [_graph_file(edges, nodes, kind)]
    if max(instance.nodes, instance.arcs) > _SHEET_ROWS:
        raise InputError(f"a sheet holds only {_SHEET_ROWS:,} rows; write .csv", path)
    return [_workbook({"edges": edges, "nodes": nodes})]


def _numbers(values: Array, scale: int) -> list[Number]:
    return list(values.tolist() if scale == 1 else (values / float(scale)).tolist())


def _edge_columns(instance: Instance) -> Columns:
    graph, labels = instance.graph, np.array(list(instance.index), object)
    return {
        "source": labels[owners(graph.out_start)].tolist(),
        "target": labels[graph.out_node].tolist(),
        "weight": _numbers(graph.out_weight, instance.scale),
    }


def _node_columns(instance: Instance) -> Columns:
    menus = instance.menus
    spans = list(map(slice, menus.start[:-1].tolist(), menus.start[1:].tolist()))
    amounts, costs = (
        ["|".join(cells[span]) for span in spans]
        for cells in (
            [str(unscaled(value, scale)) for value in values.tolist()]
            for values, scale in ((menus.amount, instance.scale), (menus.cost, instance.cost_scale))
        )
    )
    for node in np.flatnonzero(menus.unit_cost != MENU_ONLY):
        unit_cost = unscaled(int(menus.unit_cost[node]) * instance.scale, instance.cost_scale)
        amounts[node], costs[node] = "any", str(unit_cost)
    columns: Columns = {
        "id": list(instance.index),
        "threshold": _numbers(instance.threshold, instance.scale),
        "incentives": [cell or "none" for cell in amounts],
        "costs": costs,
    }
    if instance.already_active.any():
        columns["active"] = ["yes" if active else "no" for active in instance.already_active]
    return columns


def _delimited(columns: Columns, delimiter: str) -> bytes:
    text = io.StringIO()
    # Quoted, so that no label is taken for a comment. The mark tells Excel that this is UTF-8.
    writer = csv.writer(
        text, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n"
    )
    writer.writerow(columns)
    safe = (
        map(escape_cell, cells) if name in ("source", "target", "id") else cells
        for name, cells in columns.items()
    )
    writer.writerows(zip(*safe, strict=True))
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def _parquet(columns: Columns) -> bytes:
    import pyarrow
    import pyarrow.parquet

    content = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.table(columns), content)
    return content.getvalue()


def _workbook(sheets: dict[str, Columns]) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    book, content = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, columns in sheets.items():
        sheet = book.create_sheet(name)
        for row in (list(columns), *zip(*columns.values(), strict=True)):
            cells = [WriteOnlyCell(sheet, value) for value in row]
            for cell in cells:
                if isinstance(cell.value, str):
                    cell.data_type = "s"  # never a formula
            sheet.append(cells)
    book.save(content)
    return content.getvalue()


def _graph_file(edges: Columns, nodes: Columns, kind: str) -> bytes:
    import networkx

    graph, content = networkx.DiGraph(), io.BytesIO()
    for row in zip(*nodes.values(), strict=True):
        facts = dict(zip(nodes, row, strict=True))
        graph.add_node(facts.pop("id"), **facts)
    graph.add_weighted_edges_from(zip(*edges.values(), strict=True))
    getattr(networkx, f"write_{kind[1:]}")(graph, content)
    return content.getvalue()
