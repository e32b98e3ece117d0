"""Named columns, from whatever source, that know where each row came from."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from glcip.errors import InputError
from glcip.io.files import FilePath
from glcip.io.tables.arrow import Cells, distinct, sizes, texts
from glcip.io.tables.column_names import Roles, candidates
from glcip.io.tables.context import Context
from glcip.io.tables.rows import Rows
from glcip.io.tables.spreadsheet_text import unescape_cell
from glcip.kernels.arrays import Array
from glcip.wording import shown


class Origin(NamedTuple):
    """A file, and for each row its line number or else a description."""

    path: FilePath | None
    place: Callable[[int], int | str]

    def error(self, row: int, cause: str) -> InputError:
        place = self.place(int(row))
        if isinstance(place, str):
            return InputError(f"{place}: {cause}", self.path)
        return InputError(cause, self.path, place)

    def where(self, row: int) -> str:
        place = self.place(int(row))
        return place if isinstance(place, str) else f"line {place}"

    def refuse(self, rows: Array, cause: Callable[[int], str]) -> None:
        """Raise for the first of the marked rows, if there is one."""
        if rows.any():
            row = int(rows.argmax())
            raise self.error(row, cause(row))


def by_line(path: FilePath, lines: Array) -> Origin:
    return Origin(path, lambda row: int(lines[row]))


@dataclass
class Table:
    """Columns are fetched on demand. Without a header, their names are "1", "2" and so on."""

    header: list[str]
    column: Callable[[int], Cells]
    origin: Origin
    has_header: bool = True
    # Empty unless the table was delimited text.
    delimiter: str = ""
    # The Python objects behind labels that are not text. None where labels stay text.
    originals: dict[str, Hashable] | None = None
    # The node and arc counts that leading lines declare.
    counts: tuple[int, ...] = field(default=())

    @classmethod
    def of_rows(
        cls, rows: Rows, header: Sequence[str], path: FilePath, delimiter: str = ""
    ) -> "Table":
        return cls(list(header), rows.column, by_line(path, rows.line), delimiter=delimiter)

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.origin.path)

    def choices(self, role: str, roles: Roles, context: Context) -> list[list[int]]:
        """The columns that could play the role, in groups from the likeliest down."""
        context.roles_sought.add(role)
        groups = candidates(self.header, role, roles, context.columns)
        name = context.columns.get(role)
        if groups or not name:
            return groups
        if name.isdecimal() and len(name) < 6 and 1 <= int(name) <= len(self.header):
            return [[int(name) - 1]]
        raise self.error(f"there is no column {shown(name)} for the {role}; {self.listing()}")

    def find(self, role: str, roles: Roles, context: Context) -> int | None:
        groups = self.choices(role, roles, context)
        if groups and len(groups[0]) > 1:
            names = " and ".join(f"{shown(self.header[at])} ({at + 1})" for at in groups[0])
            raise self.error(
                f"the columns {names} could each be the {role}; "
                f"choose by name or number with --column {role}=..."
            )
        return groups[0][0] if groups else None

    def listing(self) -> str:
        return f"the columns are {', '.join(map(shown, self.header[:20])) or 'none'}"

    def text(self, at: int) -> Cells:
        """A column as text, where a missing value is empty."""
        return self._as_text(self.column(at), at)

    def labels(self, *columns: tuple[int, str]) -> tuple[list[str], list[Array]]:
        """The distinct labels in columns, given with their roles, and each row's number in them."""
        cells = [self._label_text(at, role) for at, role in columns]
        values, numbers = distinct(*cells)
        labels: list[str] = values.to_pylist()
        if self.delimiter and pc.any(pc.starts_with(values, "'")).as_py():
            values, (merged,) = distinct(texts([unescape_cell(label) for label in labels]))
            return values.to_pylist(), [merged[column] for column in numbers]
        return labels, numbers

    def describe(
        self, used: dict[str, int], what: str, context: Context, kept: Sequence[int] = ()
    ) -> None:
        """Note which columns were read, which were kept as attributes, and which were not used."""
        if self.has_header:
            parts = [
                role + ("" if self.header[at].casefold() == role else f" {shown(self.header[at])}")
                for role, at in used.items()
            ]
        else:
            parts = [f"{at + 1} as {role}" for role, at in used.items()]
        rest = [at for at, n in enumerate(self.header) if n and at not in (*used.values(), *kept)]
        clauses = [", ".join(parts)] if parts else []
        for fate, columns in (("kept", kept), ("not used", rest)):
            if names := [shown(self.header[at]) for at in columns]:
                clauses.append(f"{fate}: {', '.join(names[:8])}{' and others' * (len(names) > 8)}")
        if clauses:
            context.note(f"{what}: {'; '.join(clauses)}.")

    def _label_text(self, at: int, role: str) -> Cells:
        column = self.column(at)
        cells = self._as_text(column, at)
        self.origin.refuse(sizes(cells) == 0, lambda _: f"the {role} is missing")
        if self.originals is not None and column.type != pa.string():
            values = column.unique()
            names = self._as_text(values, at).to_pylist()
            self.originals.update(zip(names, values.to_pylist(), strict=True))
        return cells

    def _as_text(self, column: Cells, at: int) -> Cells:
        try:
            cells = column.cast(pa.string())
        except pa.ArrowException:
            raise self.error(f"the column {shown(self.header[at])} is not text") from None
        if pa.types.is_floating(column.type):
            cells = pc.if_else(pc.is_nan(column), texts([""])[0], cells)
        return pc.coalesce(cells, texts([""])[0]) if cells.null_count else cells


def refuse_repeats(numbers: Array, origin: Origin, name: Callable[[int], str]) -> None:
    """Raise if two rows have the same number."""
    if (np.diff(numbers) > 0).all():
        return
    repeated = np.ones(len(numbers), bool)
    repeated[np.unique(numbers, return_index=True)[1]] = False
    origin.refuse(
        repeated,
        lambda row: (
            f"{name(row)} is listed twice, "
            f"first at {origin.where(int((numbers == numbers[row]).argmax()))}"
        ),
    )
