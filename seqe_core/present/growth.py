"""Write a study's table with one more result, as a CSV file."""

from collections.abc import Mapping

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from seqe_core.errors import InputError
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.table import Table
from seqe_core.present.csv_export import defuse, header_line


def _safe(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Defuse formulas, but not numbers: they are text here, and must keep their minus signs."""
    return pc.if_else(pa.array(parse_numbers(cells).unreadable), defuse(cells), cells)


def with_row(table: Table | None, cells: Mapping[str, str], *more: Mapping[str, str]) -> bytes:
    """Append rows to `table`, or start a table. Columns that `cells` does not name stay empty."""
    if table and table.misshapen is not None and table.misshapen.any():
        raise InputError("Some rows of the file do not match its header. Mend them first.")
    names = table.names if table else list(cells)
    columns = []
    for name in names:
        earlier = table.text(name).chunks if table else []
        columns.append(
            _safe(
                pa.chunked_array(
                    [*earlier, [row.get(name, "") for row in (cells, *more)]], pa.string()
                )
            )
        )
    rows = pa.BufferOutputStream()
    pyarrow.csv.write_csv(
        pa.table(columns, names), rows, pyarrow.csv.WriteOptions(include_header=False)
    )
    return header_line(names) + rows.getvalue().to_pybytes()
