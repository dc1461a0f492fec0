"""Turn a pandas DataFrame into a `Table`."""

import numpy as np
import pandas as pd
import pyarrow as pa

from seqe_core.errors import InputError
from seqe_core.io.formats.arrow_files import workable
from seqe_core.io.formats.transposed import with_tests_in_rows
from seqe_core.io.limits import require_columns, require_rows
from seqe_core.io.table import ROW_NAME, Table, unique_names

# Left to itself, Arrow would read the True in a column of mixed objects as 1.0.
_UNIFORM_OBJECTS = ("string", "floating", "integer", "mixed-integer-float", "datetime", "date")


def table_from_frame(frame: pd.DataFrame) -> Table:
    """Make a table of a DataFrame, as if it had been read from a file.

    Numbers keep their type and precision. NaN, NA and masked values are missing, and booleans
    are no numbers. The index becomes a column, unless it only counts the rows.
    """
    require_columns(frame.shape[1])
    require_rows(len(frame))
    if frame.empty:
        raise InputError("The DataFrame has no data rows. It needs one row for each test.")
    named = [(_label_text(label), cells) for label, cells in frame.items()]
    if frame.index.name is not None or not frame.index.equals(pd.RangeIndex(len(frame))):
        named[:0] = _index_columns(frame.index, dict(named))
    names = unique_names(name for name, _ in named)
    columns = (_to_arrow(cells) for _, cells in named)
    has_header = not isinstance(frame.columns, pd.RangeIndex)
    table = Table(dict(zip(names, columns, strict=True)), ("pandas DataFrame.",), has_header)
    return with_tests_in_rows(table)


def _index_columns(index: pd.Index, columns: dict[str, pd.Series]) -> list[tuple[str, pd.Series]]:
    """List the levels of an index by name, without those that repeat a column."""
    levels = []
    for number, label in enumerate(index.names):
        name, level = _label_text(label) or ROW_NAME, index.get_level_values(number)
        if name not in columns or not level.equals(pd.Index(columns[name])):
            levels.append((name, level.to_series()))
    return levels


def _label_text(label: object) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(filter(None, map(_cell_text, parts)))


def _cell_text(cell: object) -> str | None:
    if cell is np.ma.masked or pd.isna(cell) is True:
        return None
    text = cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)
    return text.encode(errors="replace").decode()  # Arrow refuses lone surrogates


def _to_arrow(cells: pd.Series) -> pa.ChunkedArray:
    """Convert a column. What Arrow has no plain type for becomes text."""
    if isinstance(cells.dtype, pd.SparseDtype):
        cells = cells.sparse.to_dense()
    if cells.dtype in (np.float16, np.longdouble):
        cells = cells.astype(np.float64)
    if cells.dtype != object or pd.api.types.infer_dtype(cells) in _UNIFORM_OBJECTS:
        try:
            converted = pa.array(cells, from_pandas=True)
        except (pa.ArrowException, OverflowError, TypeError, UnicodeError):
            pass
        else:
            is_chunked = isinstance(converted, pa.ChunkedArray)
            column = converted if is_chunked else pa.chunked_array([converted])
            if column.type == pa.large_string():
                return column.cast(pa.string())
            if not isinstance(getattr(column.type, "value_type", column.type), pa.ExtensionType):
                return workable(column)
    return pa.chunked_array([list(map(_cell_text, cells))], pa.string())
