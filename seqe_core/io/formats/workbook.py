"""Read workbooks: xlsx, xlsb, xls and ods."""

import io
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, time
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seqe_core.base.notice import Notice
from seqe_core.base.text import listed, quoted
from seqe_core.errors import InputError
from seqe_core.io.formats.header import SAMPLE_ROWS, assemble_table, find_layout
from seqe_core.io.formats.sheet_markup import Area, Markup
from seqe_core.io.formats.sheets import best_sheets, other_sheets_notice, require_sheet
from seqe_core.io.limits import require_columns, require_rows
from seqe_core.io.table import Table


def read_workbook(data: bytes, sheet: str | None, suitability: Callable[[Table], int]) -> Table:
    """Read `sheet`, or else the first of the visible sheets with the highest `suitability`."""
    with _reporting_damage():
        book = _Book(data)
    notices: tuple[Notice, ...] = ()
    if sheet is None:
        sheet, *rivals = _best_sheets(book, suitability)
        if rivals:
            notices = (other_sheets_notice(sheet, rivals),)
    else:
        require_sheet(sheet, book.titles)
    try:
        table = book.read(sheet)
    except InputError as error:
        message = f"Sheet {quoted(sheet)}: {error}"
        raise InputError(message, setting="sheet", options=book.titles) from error
    how = (f"{book.label}, sheet {quoted(sheet)}.", *table.how)
    return replace(table, how=how, sheet=sheet, sheets=book.titles, notices=notices)


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except OverflowError as error:
        raise InputError(
            "A cell is formatted as a date or a duration, but its number is out of range. Format "
            "it as a number, and save the workbook again."
        ) from error
    except BaseException as error:  # a panic in calamine is no `Exception`
        raise InputError(
            "The workbook is damaged, or protected by a password. Save it again, as xlsx or CSV."
        ) from error


class _Book:
    def __init__(self, data: bytes) -> None:
        import python_calamine as calamine

        self._markup = Markup(data)
        self._book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [
            s for s in self._book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet
        ]
        if not sheets:
            raise InputError("The workbook has no sheet with cells.")
        self.label = "OpenDocument workbook" if self._markup.is_ods else "Excel workbook"
        self.titles = tuple(sheet.name for sheet in sheets)
        self.visible = [s.name for s in sheets if s.visible == calamine.SheetVisibleEnum.Visible]
        self._opened: tuple[str, Any] | None = None

    def read(self, title: str, most_rows: int | None = None) -> Table:
        with _reporting_damage():
            if self._opened is None or self._opened[0] != title:
                self._markup.require_room(title)
                self._opened = title, self._book.get_sheet_by_name(title)
            page = self._opened[1]
            rows = page.to_python(skip_empty_area=False, nrows=most_rows)
            self._markup.restore_cells(title, rows)
            merged = page.merged_cell_ranges or self._markup.merged_areas(title)
        return _to_table(rows, merged)


def _best_sheets(book: _Book, suitability: Callable[[Table], int]) -> list[str]:
    if len(book.titles) == 1:
        return list(book.titles)
    shown, read = book.visible or book.titles, partial(book.read, most_rows=SAMPLE_ROWS)
    best, score = best_sheets(shown, read, suitability)
    if score > 0:
        return best
    hidden, score = best_sheets(book.titles, read, suitability)
    if score > 1:
        raise InputError(
            f"Only hidden sheets have p-values: {listed(hidden)}. They may be out of date. "
            "Choose a sheet.",
            setting="sheet",
            options=book.titles,
        )
    return best[:1]


def _cell_text(value: object) -> str:
    # Plans hold a fingerprint of the IDs, so these spellings must not change.
    if type(value) is float:
        return str(int(value)) if value.is_integer() and abs(value) < 1e16 else repr(value)
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return str(value)


def _column_text(cells: list[Any]) -> pa.ChunkedArray:
    """Spell each cell as `_cell_text` does, with the quicker Arrow where the two agree."""
    if set(map(type, cells)) != {float}:
        return pa.chunked_array([list(map(_cell_text, cells))], pa.string())
    numbers = np.array(cells)
    odd = ~((np.abs(numbers) >= 1e-4) & (np.abs(numbers) < 1e9))
    spelled = pa.array(map(_cell_text, numbers[odd].tolist()), pa.string())
    text = pc.replace_with_mask(pa.array(numbers).cast(pa.string()), pa.array(odd), spelled)
    return pa.chunked_array([text])


def _to_table(rows: Sequence[Sequence[object]], merged: Sequence[Area]) -> Table:
    sample = [list(map(_cell_text, row)) for row in rows[:SAMPLE_ROWS]]
    width = max((j + 1 for row in sample for j, cell in enumerate(row) if cell), default=1)
    require_columns(width)
    outline = find_layout([row[:width] for row in sample])
    body = rows[outline.first_row :]
    require_rows(len(body))
    columns = [_column_text([row[j] for row in body]) for j in range(width)]
    first_line = outline.first_row + 1
    table = assemble_table(outline, columns, range(first_line, first_line + len(columns[0])))

    names, spans = outline.column_names, defaultdict(list)
    for (top, left), (bottom, _) in merged:
        if outline.first_row <= top < bottom and left < width and names[left] in table.columns:
            spans[names[left]].append((top + 1, bottom + 1))
    return _fill_merged(table, spans)


def _fill_merged(table: Table, spans: dict[str, list[tuple[int, int]]]) -> Table:
    """Give each row the value of the cell that covers it. `spans` holds first and last lines."""
    columns, repeated = dict(table.columns), {}
    lines, own = np.asarray(table.lines), np.arange(table.n_rows)
    for name, pairs in spans.items():
        source = own.copy()
        for first, last in pairs:
            start, stop = np.searchsorted(lines, (first, last + 1))
            if start < stop and lines[start] == first:
                source[start:stop] = start
        columns[name], repeated[name] = columns[name].take(source), source != own
    how = [f"Merged cells in {listed(spans)} cover all their rows."] if spans else []
    return replace(table, columns=columns, repeated=repeated, how=(*table.how, *how))
