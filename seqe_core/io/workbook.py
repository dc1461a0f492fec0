"""Excel workbooks (xlsx)."""

import io
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime, time
from itertools import islice
from typing import Any

from seqe_core.errors import InputError, listed, quoted
from seqe_core.io.layout import SAMPLE_ROWS, assemble_table, find_layout
from seqe_core.io.table import Table, columns_from_rows
from seqe_core.notice import Notice


def read_workbook(data: bytes, sheet: str | None, suitability: Callable[[Table], int]) -> Table:
    """Read `sheet`, or else the first of the sheets with the highest `suitability`."""
    import openpyxl  # slow to import, and most files are text

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return _read_book({page.title: page for page in book.worksheets}, sheet, suitability)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever zip, zlib or the XML parser raise
        raise InputError("The workbook is damaged. Save it again, as xlsx or CSV.") from error


def _read_book(
    pages: dict[str, Any], sheet: str | None, suitability: Callable[[Table], int]
) -> Table:
    notices: tuple[Notice, ...] = ()
    if sheet is None:
        scores = {title: _score(page, suitability) for title, page in pages.items()}
        sheet, *rivals = (title for title in pages if scores[title] == max(scores.values()))
        if rivals and scores[sheet] > 0:
            message = (
                f"The claim covers the sheet {quoted(sheet)} only. If you meant another "
                f"({listed(rivals)}), choose that sheet."
            )
            notices = (Notice("other-sheets", "Other sheets could be meant", message, "note"),)
    elif sheet not in pages:
        raise InputError(
            f"There is no sheet {quoted(sheet)}. The sheets are: {listed(pages, 30)}.",
            setting="sheet",
            options=list(pages),
        )
    try:
        table = _read_sheet(pages[sheet])
    except InputError as error:
        message = f"Sheet {quoted(sheet)}: {error}"
        raise InputError(message, setting="sheet", options=list(pages)) from error
    how = (f"Excel workbook, sheet {quoted(sheet)}.", *table.how)
    return replace(table, how=how, sheet=sheet, sheets=tuple(pages), notices=notices)


def _score(page: Any, suitability: Callable[[Table], int]) -> int:
    try:
        return suitability(_read_sheet(page, SAMPLE_ROWS))
    except InputError:
        return -1


def _cell_text(value: object) -> str:
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return "" if value is None else str(value)


def _rows(page: Any, width: int | None = None) -> Iterator[list[str]]:
    page.reset_dimensions()  # some programs record a wrong extent, which would cut rows off
    for values in page.iter_rows(values_only=True):
        row = [_cell_text(value) for value in values[:width]]
        yield row + [""] * ((width or 0) - len(row))


def _read_sheet(page: Any, most_rows: int | None = None) -> Table:
    sample = list(islice(_rows(page), SAMPLE_ROWS))
    width = max((j + 1 for row in sample for j, cell in enumerate(row) if cell), default=1)
    layout = find_layout([(row + [""] * width)[:width] for row in sample])
    columns = columns_from_rows(islice(_rows(page, width), layout.first_row, most_rows), width)
    first_line = layout.first_row + 1
    return assemble_table(layout, columns, range(first_line, first_line + len(columns[0])))
