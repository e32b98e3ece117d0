"""Stata's .dta files, through pandas."""

import io
import re
import warnings
from typing import Any

from glcip.errors import InputError
from glcip.io.formats.format import Format, Source
from glcip.io.layouts.any_table import network_of_table
from glcip.io.network.reading_options import Reading
from glcip.io.network.roles import EDGE_ROLES, NODE_ROLES
from glcip.io.tables.column_names import roles_in
from glcip.io.tables.frames import frame_table
from glcip.io.tables.table import Origin, Table

# From version 117 on there are tags. Before, a version, a byte order, a file type and padding.
_START = rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01"
_NAMING = {"source", "target", "id"}


def _table(source: Source, reading: Reading) -> Table:
    try:
        import pandas
    except ImportError:
        cause = "reading Stata's files needs pandas: pip install 'glcip[frames]'"
        raise InputError(cause, source.path) from None
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            pandas.read_stata(io.BytesIO(source.data), iterator=True) as file,
        ):
            frame = file.read(convert_categoricals=False)
            _spell_out(frame, file.value_labels(), file._lbllist, reading)
    except MemoryError:
        raise
    except Exception as error:  # the library raises errors of every kind on damaged files
        raise InputError(f"the Stata data is damaged: {error}", source.path) from None
    table = frame_table(frame, "rows", reading)
    table.origin = Origin(source.path, lambda row: f"observation {row + 1}")
    table.originals = None
    return table


def _spell_out(frame: Any, value_labels: dict, label_names: list[str], reading: Reading) -> None:
    """Show a column as Stata does, if all of its codes have labels and it is not a quantity."""
    for name, labels in zip(frame.columns, map(value_labels.get, label_names), strict=False):
        roles = {
            role
            for each in (EDGE_ROLES, NODE_ROLES)
            for role in roles_in([name], each, reading.columns)
        }
        if labels and roles <= _NAMING and name != reading.value:
            codes = set(frame[name].dropna())
            if codes <= labels.keys() and len({labels[code] for code in codes}) == len(codes):
                frame[name] = frame[name].map(labels)


STATA = Format(
    "stata",
    lambda source: bool(re.match(_START, source.data)),
    lambda source, reading: network_of_table(_table(source, reading), reading, has_gaps=True),
    read_nodes=lambda source, reading, _: _table(source, reading),
)
