"""Turns a matrix of p-values into a table with one row for each test."""

from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seqe_core.base.notice import Notice
from seqe_core.base.text import counted, listed, quoted
from seqe_core.base.vocabulary.pvalue_names import read_name
from seqe_core.errors import InputError
from seqe_core.io.columns.candidates import detect_id_column
from seqe_core.io.columns.matrix_columns import (
    MatrixColumns,
    find_matrix_columns,
    hypothesis_groups,
)
from seqe_core.io.columns.own_columns import Series, common_name, find_series
from seqe_core.io.columns.same_hypothesis import mostly_repeats
from seqe_core.io.extract.pairs import cells_to_test, paired_columns
from seqe_core.io.extract.signs import with_signs
from seqe_core.io.limits import require_rows, require_size
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import ROW_NAME, Table, as_text, unique_names
from seqe_core.notices import reading as notices
from seqe_core.stats.arrays import Ints

ID, ROW, COLUMN, VALUE = "test", "row", "column", "value"
_ROW_NUMBER = "row number"


@dataclass(frozen=True, eq=False, kw_only=True)
class LongTable(Table):
    """The cells of a matrix, each beside its row's annotations."""

    value_columns: list[str]
    label_column: str
    """The annotation that names the rows."""
    own_labels: tuple[str, ...] = ()
    """The columns that name the rows, if each column of tests has its own."""
    source_rows: Ints = field(repr=False)

    def locate(self, position: int) -> str:
        line = "" if self.lines is None else f" (line {self.lines[position]} of the file)"
        return f"Row {self.source_rows[position]}{line}"

    def locate_cell(self, position: int, name: str) -> str:
        shown = self.columns[COLUMN][position].as_py() if name == VALUE else name
        return super().locate_cell(position, shown)


def unroll(table: Table, options: ReadOptions) -> LongTable:
    """List the cells of a matrix row by row, each with its ID and its row's annotations."""
    if options.column not in (None, VALUE):
        raise InputError(
            f"Analyse all columns or the column {quoted(options.column)}, but not both.",
            setting="all_columns",
        )
    table, label = _with_labels(table, options)
    reserved = [label]
    if options.order_by is not None and options.order_by not in (ID, ROW, COLUMN, VALUE):
        reserved.append(table.find(options.order_by, "order_by"))
    found = find_matrix_columns(table, options.kind, reserved)
    if not found.values:
        raise InputError(
            "No column looks like part of a matrix of p-values. If it holds logarithms or "
            f"z-scores, state its kind. The columns are: {listed(table.names, 30)}.",
            setting="all_columns",
        )
    labels = table.text(label)
    names = paired_columns(table, label, found.values) or found.values
    require_rows(table.n_rows * len(names))
    cells = _stack(with_signs(table, names))
    is_test, pairs = cells_to_test(labels, names, cells)
    rows, columns = np.nonzero(is_test)
    places = columns * table.n_rows + rows

    in_matrix = set(names)
    repeats = () if pairs else _check_repeats(table, names)
    series = _own_series(table, names, label)
    notes = _annotations(table, names, label, series)
    row_bytes = sum(cells.nbytes / len(cells) for cells in (labels, labels, *notes.values()))
    require_size(int(len(rows) * (row_bytes + 2 * np.mean([len(name) for name in names]))))
    # An annotation has one cell for each row, or, if each column has its own, for each test.
    notes = {
        name: cells.take(rows if len(cells) == table.n_rows else places)
        for name, cells in notes.items()
    }
    row_text = as_text(notes[label])
    column_text = pa.chunked_array([names], pa.string()).take(columns)
    parts = [pc.binary_join_element_wise(row_text, column_text, ":"), row_text, column_text]
    parts += [cells.take(places), *notes.values()]

    how = f"A matrix of {counted(table.n_rows, 'row')} and {counted(len(names), 'column')}"
    if series:
        how += f", read row by row; each column has its own names, such as {quoted(label)}."
    else:
        left_out = [name for name in notes if name != label]
        how += f", read row by row{f'; left out {listed(left_out)}' if left_out else ''}."
    used = in_matrix | {name for each in series for name in each.values()}
    merged = [table.repeated.get(name, np.zeros(table.n_rows, dtype=bool)) for name in names]
    return LongTable(
        dict(zip(unique_names([ID, ROW, COLUMN, VALUE, *notes]), parts, strict=True)),
        (*table.how, how),
        lines=None if table.lines is None else np.asarray(table.lines)[rows],
        misshapen=None if table.misshapen is None else table.misshapen[rows],
        sheet=table.sheet,
        sheets=table.sheets,
        notices=(*table.notices, *_left_out_notice(found, used), *pairs, *repeats),
        repeated={VALUE: np.concatenate(merged)[places]} if table.repeated else {},
        value_columns=names,
        label_column=label,
        own_labels=next((tuple(each.values()) for each in series if label in each.values()), ()),
        source_rows=table.row_numbers(rows),
    )


def _check_repeats(table: Table, names: list[str]) -> tuple[Notice, ...]:
    """Refuse columns that surely test the same hypotheses, and doubt those that seem to."""
    sure = hypothesis_groups(table, names, strict=True)
    if len(sure) == 1 < len(names):
        raise InputError(
            f"The columns {listed(names, 5)} test the same hypotheses: their p-values rise and "
            "fall together. As a matrix, each real effect would count several times. Analyse one "
            "column.",
            setting="all_columns",
        )
    likely = hypothesis_groups(table, names)
    alike = max(likely if mostly_repeats(likely) else sure, key=len)
    return (notices.REPEATED_TESTS(columns=listed(alike, 3)),) if len(alike) > 1 else ()


def common_header(names: list[str]) -> str:
    """Find a header that says what all columns of a matrix hold, and refuse mixed scales."""
    if not all(read_name(name).is_p for name in names):
        return VALUE
    if len({(hints.logarithm, hints.base) for hints in map(read_name, names)}) > 1:
        raise InputError(
            "The columns of this matrix are named for different scales. Convert them to one, or "
            "analyse one column.",
            setting="all_columns",
        )
    return names[0]


def _own_series(table: Table, names: list[str], label: str) -> list[Series]:
    """Find the columns that belong to one column of tests each, if the labels are among them."""
    series = find_series(table, names)
    return series if any(label in each.values() for each in series) else []


def _annotations(
    table: Table, names: list[str], label: str, series: list[Series]
) -> dict[str, pa.ChunkedArray]:
    """Collect the columns that hold no tests, with each series stacked into one column."""
    taken = {*names, *(name for each in series for name in each.values())}
    notes = {name: cells for name, cells in table.columns.items() if name not in taken}
    for each in sorted(series, key=lambda each: label not in each.values()):
        name = label if label in each.values() else unique_names([*notes, common_name(each)])[-1]
        notes.setdefault(name, _stack([table.columns[each[owner]] for owner in names]))
    return notes


def _with_labels(table: Table, options: ReadOptions) -> tuple[Table, str]:
    """Find the column that names the rows, and add one of row numbers if there is none."""
    numbered = unique_names([*table.names, _ROW_NUMBER])[-1]
    label = options.id_column
    if label is None:
        label = _detect_labels(table, find_matrix_columns(table, options.kind).values)
    if label and label != numbered:
        return table, table.find(label, "id_column")
    numbers = pa.chunked_array([table.row_numbers(np.arange(table.n_rows))])
    return replace(table, columns={**table.columns, numbered: numbers}), numbered


def _detect_labels(table: Table, values: list[str]) -> str | None:
    in_matrix = set(values)
    notes = {name: cells for name, cells in table.columns.items() if name not in in_matrix}
    if not notes:
        return None
    detected, first = detect_id_column(Table(notes), ""), table.names[0]
    # R and pandas write the row names first, without a header, even if they are numbers.
    is_unnamed = first in notes and first in ("column 1", ROW_NAME) and table.has_header
    return first if is_unnamed and not _own_series(table, values, detected or "") else detected


def _stack(columns: list[pa.ChunkedArray]) -> pa.ChunkedArray:
    if len({column.type for column in columns}) > 1:
        columns = list(map(as_text, columns))
    return pa.chunked_array([chunk for column in columns for chunk in column.chunks])


def _left_out_notice(found: MatrixColumns, used: set[str]) -> tuple[Notice, ...]:
    if doubtful := [name for name in found.doubtful if name not in used]:
        return (notices.UNFIT_COLUMNS(columns=listed(doubtful), few=listed(doubtful, 3)),)
    numeric = [name for name in found.annotations if name not in used]
    return (notices.ANNOTATIONS(columns=listed(numeric)),) if numeric else ()
