"""A cascade on disk: a table for a spreadsheet, or GraphML for Gephi."""

from collections.abc import Callable, Iterator
from pathlib import Path
from xml.sax.saxutils import escape

from glcip.errors import InputError
from glcip.explain.trace import Activation, Trace
from glcip.io.files import FilePath, replacing
from glcip.io.results.csv_files import write_table
from glcip.io.tables.spreadsheet_text import escape_cell
from glcip.model.graph import owners
from glcip.model.numbers import unscaled
from glcip.wording import printable

_ATTRIBUTES = {
    "node": {
        "label": "string",
        "active": "boolean",
        "round": "int",
        "paid": "boolean",
        "incentive": "double",
        "threshold": "double",
    },
    "edge": {"weight": "double", "tipped": "boolean"},
}
_ARCS_AT_ONCE = 100_000


def writer_for(path: FilePath) -> Callable[[Trace, FilePath], None]:
    writers = {".csv": _write_csv, ".graphml": _write_graphml}
    suffix = Path(path).suffix.lower()
    if suffix not in writers:
        raise InputError("a cascade is saved as .csv or .graphml", path)
    return writers[suffix]


def _write_csv(simulation: Trace, path: FilePath) -> None:
    rows = (
        (escape_cell(str(node)), when, "" if tipper is None else escape_cell(str(tipper)), *rest)
        for node, when, tipper, *rest in simulation.activations()
    )
    write_table(path, Activation._fields, rows)


def _write_graphml(simulation: Trace, path: FilePath) -> None:
    # Line by line, since NetworkX would hold a million nodes as a tree of XML elements.
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
        file.write('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
        for owner, attributes in _ATTRIBUTES.items():
            for name, kind in attributes.items():
                file.write(
                    f'<key id="{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>\n'
                )
        file.write('<graph edgedefault="directed">\n')
        file.writelines(_node_elements(simulation))
        file.writelines(_edge_elements(simulation))
        file.write("</graph>\n</graphml>\n")


def _node_elements(simulation: Trace) -> Iterator[str]:
    instance = simulation.instance
    columns = (simulation.spread.round, simulation.amounts, simulation.seeded, instance.threshold)
    rows = zip(instance.labels, *(column.tolist() for column in columns), strict=True)
    for node, (label, when, amount, seeded, threshold) in enumerate(rows):
        data = _data(
            label=escape(printable(label)),
            active=_truth(when >= 0),
            round=when,
            paid=_truth(amount > 0 or seeded),
            incentive=unscaled(amount, instance.scale),
            threshold=unscaled(threshold, instance.scale),
        )
        yield f'<node id="n{node}">{data}</node>\n'


def _edge_elements(simulation: Trace) -> Iterator[str]:
    graph, scale = simulation.instance.graph, simulation.instance.scale
    tails = owners(graph.out_start)
    tips = simulation.spread.tipped_by[graph.out_node] == tails
    for first in range(0, len(tails), _ARCS_AT_ONCE):
        columns = (tails, graph.out_node, graph.out_weight, tips)
        rows = zip(*(part[first : first + _ARCS_AT_ONCE].tolist() for part in columns), strict=True)
        for tail, head, weight, tipped in rows:
            data = _data(weight=unscaled(weight, scale), tipped=_truth(tipped))
            yield f'<edge source="n{tail}" target="n{head}">{data}</edge>\n'


def _data(**values: object) -> str:
    return "".join(f'<data key="{key}">{value}</data>' for key, value in values.items())


def _truth(value: bool) -> str:
    return "true" if value else "false"
