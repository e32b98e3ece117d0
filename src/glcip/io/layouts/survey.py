"""Survey tables: a row for each person, with the people whom they name in friend1, friend2..."""

import copy
import re

import numpy as np

from glcip.io.layouts.links import Links, column_of, note_filter, require_one_relation
from glcip.io.layouts.odd_labels import DOUBTFUL, MISSING, TOTALS, drop_nodes
from glcip.io.network.draft import BY_NAMING, Network
from glcip.io.network.node_table import keep_columns, read_traits
from glcip.io.network.reading_options import Reading
from glcip.io.network.roles import EDGE_ROLES, NODE_ROLES, PERSON, nomination_columns
from glcip.io.network.row_filters import passing
from glcip.io.tables.arrow import texts
from glcip.io.tables.column_names import roles_in, simplified
from glcip.io.tables.table import Origin, Table, refuse_repeats
from glcip.kernels.arrays import Array
from glcip.wording import counted, listed, shown

Groups = dict[str, list[int]]


def is_survey(table: Table, reading: Reading) -> bool:
    if not table.has_header or reading.columns.keys() & {"source", "target"}:
        return False
    if roles_in(table.header, EDGE_ROLES, {}) >= {"source", "target"}:
        return False
    groups = _groups(table, reading)
    # Two columns with no person beside them are the ends of arcs.
    return any(len(columns) != 2 for columns in groups.values()) or (
        bool(groups) and bool(_id_columns(table))
    )


def network_of_survey(table: Table, reading: Reading) -> Network:
    groups = _groups(table, reading)
    if not groups:
        raise table.error(
            f"a survey needs a header with columns such as friend1 and friend2; {table.listing()}"
        )
    columns = _chosen(table, groups, reading)
    naming = [at for group in groups.values() for at in group]
    own = _own_reading(table, reading)
    person = _person_column(table, naming, own)
    labels, (people, *named) = table.labels((person, "person"), *((at, None) for at in columns))
    listed_people = int(people.max(initial=-1)) + 1
    if len(plain := set(map(_plain, labels[:listed_people]))) == listed_people:
        labels[:listed_people] = map(_plain, labels[:listed_people])
    for total in sorted(label for label in plain if label.casefold() in TOTALS):
        reading.warn(f"{shown(total)} was read as a person; if its row holds totals, remove it.")
    kept = np.flatnonzero(_kept_rows(table, reading))
    refuse_repeats(
        people[kept],
        table.taken(kept).origin,
        lambda row: f"the person {shown(labels[people[kept[row]]])}",
        "; if the table holds several waves, choose one, as in --where wave=2",
    )
    rows = np.repeat(kept, len(columns))
    tails = _same_people(labels, listed_people)[np.column_stack(named)[kept].ravel()]
    links = Links(labels, tails, people[rows], table.taken(rows), {})
    _drop_nobody(links, listed_people, reading)
    names = [table.header[at] for at in columns]
    reading.note(f"Survey: each {shown(table.header[person])} names people in {listed(names)}.")
    if not nomination_columns(names) and not reading.filters("relation"):
        reading.warn(f"The columns {listed(names)} were read as the people whom each row names.")
    network = links.network(reading)
    network.direction, network.originals = BY_NAMING, table.originals or {}
    # A person's own cells are those of the row that was kept, or else of their first.
    own_rows = np.unique(people, return_index=True)[1]
    own_rows[people[kept]] = kept
    _describe_people(network, table.taken(own_rows), person, naming, own)
    return network


def _groups(table: Table, reading: Reading) -> Groups:
    """The columns that name people: by their names, or else because they hold the people's ids."""
    known = nomination_columns(table.header)
    if known and not reading.filters("relation"):
        return known
    numbered: Groups = {}
    for at, name in enumerate(table.header):
        parts = re.fullmatch(r"(.*\D)\d{1,3}(id|name)?", simplified(name))
        if parts and not any(at in columns for columns in known.values()):
            numbered.setdefault(parts[1] + (parts[2] or ""), []).append(at)
    if reading.filters("relation") and not _has_relations(table):
        wanted = {part for each in reading.conditions for part in each.value.split("|")}
        asked = {name: numbered[name] for name in map(simplified, wanted) if name in numbered}
        if asked or known:
            return known | asked
    is_told = reading.format == "survey"
    ids = _id_columns(table) or [0] * is_told
    if known or not numbered or not ids:
        return known
    roster = {cell for at in ids for cell in table.text(at).to_pylist()}
    found = {
        name: columns
        for name, columns in numbered.items()
        if (is_told or len(columns) > 2 or _has_gaps(table, columns))
        and _names_people(table, columns, roster)
    }
    return found or (numbered if is_told else {})


def _has_relations(table: Table) -> bool:
    return "relation" in map(simplified, table.header)


def _has_gaps(table: Table, columns: list[int]) -> bool:
    return len(columns) > 1 and not MISSING.isdisjoint(table.text(columns[-1]).unique().to_pylist())


def _names_people(table: Table, columns: list[int], roster: set[str]) -> bool:
    """Answers on a scale from 1 to 5 are ids too, but only a few of them."""
    cells = {_plain(cell) for at in columns for cell in table.text(at).unique().to_pylist()}
    inside = len(cells & roster)
    return inside > len(cells - MISSING) / 2 and inside > table.size / 4


def _id_columns(table: Table) -> list[int]:
    return [
        at
        for at, name in enumerate(table.header)
        if PERSON.fullmatch(simplified(name)) or roles_in([name], NODE_ROLES, {}) == {"id"}
    ]


def _chosen(table: Table, groups: Groups, reading: Reading) -> list[int]:
    require_one_relation(groups, table.origin.path, reading)
    relations = Table.of_columns({"relation": texts(list(groups))}, Origin(table.origin.path, str))
    kept = np.ones(len(groups), bool)
    for condition in reading.conditions:
        if condition.names("relation") and not _has_relations(table):
            plain = "|".join(map(simplified, condition.value.split("|")))
            kept &= passing(relations, 0, condition._replace(value=plain), reading)
    if not kept.any():
        raise table.error("no relation meets all of --where; for several, write relation=A|B")
    return [
        at for columns, keep in zip(groups.values(), kept, strict=True) if keep for at in columns
    ]


def _kept_rows(table: Table, reading: Reading) -> Array:
    kept = np.ones(table.size, bool)
    for condition in reading.conditions:
        if not condition.names("relation") or _has_relations(table):
            kept &= passing(table, column_of(table, condition), condition, reading)
    if not kept.all():
        if not kept.any():
            raise table.error("no row meets all the conditions of --where")
        note_filter(int(kept.sum()), table.size, reading)
    reading.is_filtered = True
    return kept


def _own_reading(table: Table, reading: Reading) -> Reading:
    """Beside a node table, the columns that the user names may be that table's."""
    own = copy.copy(reading)
    if reading.node_table is not None:
        names = set(map(simplified, table.header))
        own.columns = {r: n for r, n in reading.columns.items() if simplified(n) in {"", *names}}
    return own


def _person_column(table: Table, naming: list[int], reading: Reading) -> int:
    """Of the columns that could name the person, the one whose cells the nominations use."""
    if (
        named := table.find("id", NODE_ROLES, reading) if "id" in reading.columns else None
    ) is not None:
        return named
    cells = {
        _plain(cell) for at in naming for cell in table.text(at).unique().to_pylist()
    } - MISSING
    others = [at for at in range(len(table.header)) if at not in naming]
    likely = [at for at in _id_columns(table) if at in others]
    likely = [at for at in likely if simplified(table.header[at]) != "index"] or likely
    shared = {at: len(cells.intersection(table.text(at).to_pylist())) for at in likely or others}
    if not likely and not any(shared.values()):
        raise table.error(f"no column names the people: {table.listing()}; use --column id=NAME")
    # Of equals, a column with a name comes before R's row numbers.
    return max(shared, key=lambda at: (shared[at], bool(table.header[at])))


def _plain(cell: str) -> str:
    """pandas writes 7 as 7.0 in a column that has gaps."""
    return re.sub(r"^(-?\d+)\.0$", r"\1", cell)


def _same_people(labels: list[str], listed_people: int) -> Array:
    index = {label: at for at, label in enumerate(labels[:listed_people])}
    places = np.arange(len(labels), dtype=np.int32)
    for at in range(listed_people, len(labels)):
        labels[at] = _plain(labels[at])
        places[at] = index.setdefault(labels[at], at)
    return places


def _drop_nobody(links: Links, listed_people: int, reading: Reading) -> None:
    """Of those who are named but have no row, some are codes for no answer."""
    times = np.bincount(links.tails, minlength=len(links.labels))
    roster = links.labels[:listed_people]
    largest = max((int(id) for id in roster if id.isdecimal() and len(id) < 19), default=0)
    gone, outside = np.zeros(len(links.labels), bool), []
    for node, label in enumerate(links.labels[listed_people:], listed_people):
        is_code = re.fullmatch(r"0|-\d+", label) or (
            re.fullmatch("9{2,18}", label) and int(label) > largest
        )
        gone[node] = bool(is_code) or label in MISSING or label in DOUBTFUL or not times[node]
        if not gone[node]:
            outside.append(label)
        elif label and times[node]:
            say = reading.warn if is_code else reading.note
            say(f"{shown(label)} was read as nobody, in {counted(times[node], 'cell')}.")
    for label in sorted(MISSING.intersection(roster)):
        reading.warn(f"{shown(label)} was read as a person, since it has a row.")
    if outside:
        reading.warn(
            f"Kept {counted(len(outside), 'node')} that others name but that have no row, such as "
            f"{listed(outside[:3])}."
        )
    drop_nodes(links, gone)


def _describe_people(
    network: Network, table: Table, person: int, naming: list[int], reading: Reading
) -> None:
    table.header = ["" if at in naming else name for at, name in enumerate(table.header)]
    nodes = np.arange(table.size)
    used = {"id": person} | read_traits(network, table, nodes, reading)
    kept = keep_columns(network, table, nodes, used, reading)
    table.describe(used, "Node columns", reading, kept)
