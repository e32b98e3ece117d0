"""Tables for the terminal, whose cells are always plain text."""

from collections.abc import Container, Iterable

from glcip.cli.display.terminal import console
from glcip.wording import printable


def print_table(
    header: Iterable[str], rows: Iterable[Iterable[str]], text_columns: Container[int]
) -> None:
    """Columns of numbers are aligned right, and those of text left."""
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None)
    for column, name in enumerate(header):
        table.add_column(
            Text(name), justify="left" if column in text_columns else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    screen = console()
    screen.print()
    screen.print(table)
