"""A study's table with one more result, as a CSV file."""

import csv
import io
from collections.abc import Mapping

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from seqe_core.errors import InputError
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.table import Table
from seqe_core.present.csv_export import defuse


def _safe(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Unlike in other exports numbers are text here, and their minus signs must stay."""
    return pc.if_else(pa.array(parse_numbers(cells).unreadable), defuse(cells), cells)


def with_row(table: Table | None, cells: Mapping[str, str]) -> bytes:
    """Columns that `cells` does not name stay empty. Without a table, it starts one."""
    if table and table.misshapen is not None and table.misshapen.any():
        raise InputError("Some rows of the file do not match its header. Mend them first.")
    names = table.names if table else list(cells)
    columns = []
    for name in names:
        earlier = table.text(name).chunks if table else []
        columns.append(_safe(pa.chunked_array([*earlier, [cells.get(name, "")]], pa.string())))
    header, rows = io.StringIO(), pa.BufferOutputStream()
    csv.writer(header, lineterminator="\n").writerow(names)
    pyarrow.csv.write_csv(
        pa.table(columns, names), rows, pyarrow.csv.WriteOptions(include_header=False)
    )
    return header.getvalue().encode() + rows.getvalue().to_pybytes()
