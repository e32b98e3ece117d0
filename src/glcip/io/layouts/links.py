"""What all layouts end in: pairs of nodes, with a table of their cells, filtered and weighed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.network.draft import Network
from glcip.io.network.reading_options import Reading
from glcip.io.network.roles import EDGE_ROLES
from glcip.io.network.row_filters import Condition, passing
from glcip.io.tables.arrow import matching, texts, to_arrow
from glcip.io.tables.column_names import simplified
from glcip.io.tables.decimals import hundredths
from glcip.io.tables.parsing import numbers, require
from glcip.io.tables.table import Table, by_line
from glcip.kernels.arrays import Array
from glcip.wording import counted, listed, shown

# Columns whose different values may be different networks.
_KINDS = ("relation", "relationship", "relationtype", "tietype", "edgetype", "layer", "wave")
_SIGNS = ("sign", "rating", "score", "valence", "polarity", "sentiment", "vote", "trust")


@dataclass
class Links:
    labels: list[str]
    tails: Array
    heads: Array
    # A row for each link, and the columns that have a role.
    table: Table
    used: Mapping[str, int]

    def keep(self, kept: Array) -> None:
        """Drop the other links. Their nodes stay."""
        if not kept.all():
            rows = np.flatnonzero(kept)
            self.tails, self.heads = self.tails[rows], self.heads[rows]
            self.table = self.table.taken(rows)

    def as_parallel_edges(self) -> None:
        """Let a-b and b-a be two edges, rather than one that is listed both ways."""
        ends = self.tails, self.heads
        self.tails, self.heads = np.minimum(*ends), np.maximum(*ends)

    def filter(self, reading: Reading) -> None:
        if reading.is_filtered or not reading.conditions:
            return
        reading.is_filtered, before = True, len(self.tails)
        for condition in reading.conditions:
            self.keep(passing(*self._column(condition), condition, reading))
        note_filter(len(self.tails), before, reading)

    def warn_of_unused(self, reading: Reading) -> None:
        """Ties of several kinds, or of both signs, would all count as influence."""
        table = self.table
        for at, name in enumerate(table.header):
            if at in self.used.values() or reading.filters(name):
                continue
            if simplified(name) in _SIGNS and matching(table.text(at), r"^-[0.,]*[1-9]").any():
                counted_too = "has negative values, whose rows count as influence like the others"
                reading.warn(f"The column {shown(name)} {counted_too}; {keep_positive(name)}.")
            elif simplified(name) in _KINDS:
                kinds = [kind for kind in table.text(at).unique().to_pylist() if kind]
                if len(kinds) > 1:
                    reading.warn(
                        f"The column {shown(name)} holds {listed(kinds)}, which all count; "
                        f"--where {shown(f'{name}={kinds[0]}')} keeps one."
                    )

    def network(self, reading: Reading) -> Network:
        self.filter(reading)
        weights = np.ones(len(self.tails))
        network = Network(self.labels, self.tails, self.heads, weights, self.table.origin)
        if "weight" in self.used:
            self._weigh(network, self.used["weight"], reading)
        else:
            network.attributes.weighted = False
            reading.note("No weights were read, so each is 1.")
        return network

    def _column(self, condition: Condition) -> tuple[Table, int]:
        name = simplified(condition.column)
        if not any(map(condition.names, self.table.header)):
            if name in self.used:
                return self.table, self.used[name]
            if name in ("source", "target"):
                ends = texts(self.labels).take(
                    to_arrow(self.tails if name == "source" else self.heads)
                )
                return Table.of_columns({name: ends}, self.table.origin), 0
        return self.table, column_of(self.table, condition)

    def _weigh(self, network: Network, column: int, reading: Reading) -> None:
        try:
            weights, percent = numbers(self.table, column, "weight", reading)
        except InputError as error:
            if not str(error).endswith("is negative"):
                raise
            name = self.table.header[column] if self.table.has_header else "weight"
            raise InputError(f"{error}; {keep_positive(name)}") from None
        network.weights = require(weights, "weight", self.table.origin)
        if percent.any():
            network.weights, network.weights_in_percent = hundredths(weights, percent), True
            reading.note("Weights in percent were read as hundredths: 50% is 0.5.")


@dataclass
class LinkList:
    """Links that a parser finds one by one."""

    rows: list[tuple[int, int, str, str, int]] = field(default_factory=list)

    def add(self, tail: int, head: int, weight: str, relation: str, line: int) -> None:
        """The weight is empty where none is given."""
        self.rows.append((tail, head, weight, relation, line))

    def network(self, labels: list[str], path: FilePath, reading: Reading) -> Network:
        tails, heads, weights, relations, lines = (
            [row[at] for row in self.rows] for at in range(5)
        )
        columns = {"weight": texts([str(weight or 1) for weight in weights])}
        if any(relations):
            require_one_relation(map(str, relations), path, reading)
            columns["relation"] = texts(list(map(str, relations)))
        table = Table.of_columns(columns, by_line(path, np.array(lines, np.int32)))
        weight = table.find("weight", EDGE_ROLES, reading)
        used = {"weight": weight} if weight is not None and any(weights) else {}
        ends = (np.array(part, np.int32) for part in (tails, heads))
        return Links(labels, next(ends), next(ends), table, used).network(reading)


def column_of(table: Table, condition: Condition) -> int:
    """The column that a condition names, or numbers."""
    found = [at for at, name in enumerate(table.header) if name == condition.column]
    found = found or [at for at, name in enumerate(table.header) if condition.names(name)]
    found = found or [at for at in range(len(table.header)) if str(at + 1) == condition.column]
    if len(found) != 1:
        fault = "several columns are" if found else "no column is"
        cause = f"--where {shown(condition.text)}: {fault} called {shown(condition.column)}"
        raise table.error(f"{cause}; {table.listing()}")
    return found[0]


def note_filter(kept: int, before: int, reading: Reading) -> None:
    conditions = " and ".join(reading.where)
    stay = "; the nodes of the others stay" * (kept < before)
    reading.note(f"Kept {kept:,} of {counted(before, 'row')}, where {conditions}{stay}.")


def keep_positive(column: str) -> str:
    return f"to keep only the positive ties, give --where {shown(f'{column}>0')}"


def require_one_relation(relations: Iterable[str], path: FilePath | None, reading: Reading) -> None:
    """Liking and disliking must not add up, unless the user has said which relations count."""
    names = list(dict.fromkeys(relations))
    if len(names) > 1 and not reading.filters("relation") and not reading.legacy:
        raise InputError(
            f"it holds {len(names)} relations, {listed(names)}; choose one, as in --where "
            f"{shown(f'relation={names[0]}')}, or several with | between them",
            path,
        )


def filtered(network: Network, reading: Reading) -> None:
    """Apply the conditions to a network whose format has only ends and weights."""
    columns = {"weight": to_arrow(network.weights)}
    table = Table.of_columns(columns, network.origin)
    links = Links(network.labels, network.tails, network.heads, table, {"weight": 0})
    links.filter(reading)
    network.tails, network.heads, network.origin = links.tails, links.heads, links.table.origin
    network.weights = numbers(links.table, 0, "weight", reading)[0]


def two_mode_labels(rows: list[str], columns: list[str], reading: Reading) -> list[str]:
    """The labels of two kinds of node, told apart by a letter if they would clash."""
    kinds = f"Two kinds of node, {len(rows):,} and {len(columns):,}"
    if set(rows).isdisjoint(columns):
        reading.note(f"{kinds}.")
        return rows + columns
    reading.note(f"{kinds}, which are numbered apart: L1, L2... and R1, R2...")
    return [f"L{label}" for label in rows] + [f"R{label}" for label in columns]
