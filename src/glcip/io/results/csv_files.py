"""Tables of results as CSV."""

import csv
from collections.abc import Iterable

from glcip.io.files import FilePath, replacing


def write_table(path: FilePath, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows(rows)
