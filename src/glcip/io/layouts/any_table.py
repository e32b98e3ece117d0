"""From a table in any layout to a network."""

import numpy as np

from glcip.io.layouts.edge_table import network_of_edges
from glcip.io.layouts.matrix import MOST_TITLES, grid_in, network_of_grid
from glcip.io.layouts.survey import is_survey, network_of_survey
from glcip.io.network.draft import Network
from glcip.io.network.reading_options import Reading
from glcip.io.tables.rows import rows_of
from glcip.io.tables.table import Table


def network_of_table(table: Table, reading: Reading, has_gaps: bool = False) -> Network:
    """With `has_gaps`, an empty cell is the program's way to write a missing value."""
    is_open = reading.format not in ("edges", "matrix") and not reading.legacy
    if reading.format == "survey" or (is_open and is_survey(table, reading)):
        reading.found.append("survey")
        return network_of_survey(table, reading)
    if table.rows is None and (network := _typed_matrix(table, reading)):
        return network
    reading.found.append("edges")
    return network_of_edges(table, reading, has_gaps)


def _typed_matrix(table: Table, reading: Reading) -> Network | None:
    """The matrix in a frame or a Parquet file."""
    width = len(table.header)
    if reading.format != "matrix" and not 2 < table.size <= width <= table.size + MOST_TITLES:
        return None
    columns = [table.text(at).to_pylist() for at in range(width)]
    header = table.header
    if header[-1:] == ["__index_level_0__"]:  # as pandas writes its index
        header, columns = ["", *header[:-1]], [columns[-1], *columns[:-1]]
    cells = [header] * table.has_header + list(map(list, zip(*columns, strict=True)))
    rows = rows_of(zip(np.arange(len(cells)) + (not table.has_header), cells, strict=True))
    path = table.origin.path or "the frame"
    grid = grid_in(rows, path, reading)
    return grid and network_of_grid(grid, path, "", reading)
