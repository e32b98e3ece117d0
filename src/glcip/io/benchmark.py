"""The format of the benchmark of Fischetti et al. (2018), with the paper's conventions."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from glcip.errors import InputError
from glcip.io.files import FilePath, write_text
from glcip.model.graph import Graph, build_graph, owners
from glcip.model.instance import Instance, Menus, same_menu
from glcip.model.numbers import MAX_VALUE, Array


def benchmark_menus(nodes: int, largest: int) -> Menus:
    """Incentives ⌈q·H/4⌉ for q = 1..4, at cost ⌊p^0.9⌋."""
    amounts = sorted({-(-quarters * largest // 4) for quarters in range(1, 5)} - {0})
    return same_menu(nodes, amounts, [_floor_cost(amount) for amount in amounts])


def benchmark_instance(graph: Graph, thresholds: Array, largest: int) -> Instance:
    """An instance under the benchmark's conventions, where H is `largest`."""
    nodes = len(thresholds)
    labels = tuple(map(str, range(nodes)))
    menus = benchmark_menus(nodes, largest)
    return Instance(labels, graph, thresholds, menus, np.zeros(nodes, bool), rounded=True)


def read_benchmark(path: FilePath) -> Instance:
    lines = _data_lines(path)
    number, header = _next_line(lines, path, "the parameters")
    if len(header) not in (7, 8):
        raise InputError(f"expected 7 or 8 parameters, found {len(header)}", path, number)
    largest = _integers(header[7:], path, number)
    nodes, arcs = _next_integers(lines, path, "the node and arc counts", 2)
    thresholds = [_next_integers(lines, path, "a node", 2)[1] for _ in range(nodes)]
    rows = [_next_integers(lines, path, "an arc", 4)[1:] for _ in range(arcs)]
    try:
        graph = build_graph(nodes, *np.array(rows, np.int64).reshape(-1, 3).T)
    except ValueError as error:
        raise InputError(str(error), path) from None
    return benchmark_instance(graph, np.array(thresholds), max(largest or thresholds, default=0))


def write_benchmark(instance: Instance, path: FilePath, parameters: Sequence[object]) -> None:
    """Write an instance that follows the benchmark's conventions, under 7 header parameters."""
    graph = instance.graph
    largest = int(instance.menus.amount.max(initial=0))
    arcs = zip(
        owners(graph.out_start).tolist(),
        graph.out_node.tolist(),
        graph.out_weight.tolist(),
        strict=True,
    )
    lines = [
        "# parameters: n k beta dmin dmax gamma inr hmax",
        " ".join(map(str, [*parameters, largest])),
        "# general: |V| |A|",
        f"{instance.nodes} {instance.arcs}",
        "# nodes: index hurdle",
        *(f"{node} {threshold}" for node, threshold in enumerate(instance.threshold.tolist())),
        "# arcs: index i j d",
        *(f"{arc} {tail} {head} {weight}" for arc, (tail, head, weight) in enumerate(arcs)),
    ]
    write_text(path, "\n".join(lines) + "\n")


def _floor_cost(amount: int) -> int:
    # Settled on integers: 1024^0.9 is exactly 512, which floats may miss.
    cost = int(amount**0.9) + 2
    while cost**10 > amount**9:
        cost -= 1
    return cost


Lines = Iterator[tuple[int, list[str]]]


def _data_lines(path: FilePath) -> Lines:
    try:
        text = Path(path).read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", path) from None
    for number, line in enumerate(text.splitlines(), 1):
        if cells := line.partition("#")[0].split():
            yield number, cells


def _next_line(lines: Lines, path: FilePath, what: str) -> tuple[int, list[str]]:
    for line in lines:
        return line
    raise InputError(f"the file ends where {what} should follow", path)


def _next_integers(lines: Lines, path: FilePath, what: str, count: int) -> list[int]:
    number, cells = _next_line(lines, path, what)
    if len(cells) != count:
        raise InputError(f"expected {count} fields for {what}, found {len(cells)}", path, number)
    return _integers(cells, path, number)


def _integers(cells: list[str], path: FilePath, number: int) -> list[int]:
    for cell in cells:
        if not cell.isdecimal() or len(cell) >= len(str(MAX_VALUE)):
            raise InputError(f"{cell!r} is not a whole number of up to 15 digits", path, number)
    return [int(cell) for cell in cells]
