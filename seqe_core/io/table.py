"""Hold a table as it was read, before any column is interpreted."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from seqe_core.base.notice import Notice
from seqe_core.base.text import listed, quoted
from seqe_core.errors import InputError
from seqe_core.io.limits import require_rows
from seqe_core.stats.arrays import Bools, Ints

ROW_NAME = "row name"
"""The name given to a column of row labels that has none in the file."""
_CELLS_PER_BATCH = 500_000
_PREVIEW_COLUMNS = 200


@dataclass(frozen=True, eq=False)
class Table:
    """The columns of a file, with what is known about how they were read."""

    columns: Mapping[str, pa.ChunkedArray]
    """Text, except from formats such as Parquet, whose columns keep their types."""
    how: tuple[str, ...] = ()
    """How the file was read, in words."""
    has_header: bool = True
    lines: Ints | range | None = None
    """The line of the file, or row of the sheet, on which each data row starts."""
    misshapen: Bools | None = None
    """Rows whose cells cannot be matched to the columns."""
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = field(default=())
    repeated: Mapping[str, Bools] = field(default_factory=dict)
    """By column, the cells that only repeat the merged cell above them."""
    encoding_is_guessed: bool = False
    """The file's text is not UTF-8 and does not state its encoding, so names may look wrong."""
    sample_sheet: "Table | None" = None
    """A second table that came with it, and that gives the group of each of its samples."""
    sample_notes: "Table | None" = None
    """What the file says about its columns, as GEO and GCT do. Its first column names them."""
    file_rows: Ints | None = None
    """For a subset: the number that each row has in the file, counted from 1."""

    @property
    def names(self) -> list[str]:
        return list(self.columns)

    @property
    def n_rows(self) -> int:
        return len(next(iter(self.columns.values())))

    def find(self, name: str, setting: str) -> str:
        """Find the column that a user means, whose name may differ in case or by a leading #."""
        if name in self.columns:
            return name
        wanted = name.strip().lstrip("#'").casefold()
        matches = [known for known in self.columns if known.lstrip("#'").casefold() == wanted]
        if len(matches) == 1:
            return matches[0]
        raise InputError(
            f"There is no column {quoted(name)}. The columns are: {listed(self.names, 30)}.",
            setting=setting,
            options=self.names,
        )

    def text(self, name: str, positions: slice | Ints = slice(None)) -> pa.ChunkedArray:
        column = self.columns[name]
        cells = column[positions] if isinstance(positions, slice) else column.take(positions)
        return as_text(cells)

    def n_distinct(self, name: str, positions: slice | Ints = slice(None)) -> int:
        return int(pc.count_distinct(self.text(name, positions)).as_py())

    def preview(self, positions: slice | Ints) -> pd.DataFrame:
        """Show rows as text. A very wide table loses its middle, or a browser would stall."""
        names = self.names
        del names[_PREVIEW_COLUMNS // 2 : -_PREVIEW_COLUMNS // 2]
        return pd.DataFrame({name: self.text(name, positions).to_pandas() for name in names})

    def row_numbers(self, positions: Ints) -> Ints:
        """Give the numbers that some rows have in the file. Positions count from 0."""
        # A table that was reshaped from a subset has rows of its own.
        if self.file_rows is None or len(self.file_rows) != self.n_rows:
            return positions + 1
        return self.file_rows[positions]

    def locate(self, position: int) -> str:
        line = "" if self.lines is None else f" (line {self.lines[position]} of the file)"
        return f"Row {self.row_numbers(np.array([position]))[0]}{line}"

    def locate_cell(self, position: int, name: str) -> str:
        return f"{self.locate(position)}, column {quoted(name)}"

    def show_cell(self, position: int, name: str) -> str:
        """Say where a cell is, and quote what it holds."""
        return f"{self.locate_cell(position, name)}: {quoted(self.text(name)[position].as_py())}"


def as_text(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Convert cells to trimmed text, in which a missing cell is empty."""
    try:
        text = cells if cells.type == pa.string() else cells.cast(pa.string())
    except pa.ArrowException:  # lists, structs and raw bytes, which Parquet allows
        text = pa.chunked_array([list(map(_scalar_text, cells))], pa.string())
    return pc.utf8_trim_whitespace(text.fill_null(""))


def _scalar_text(cell: pa.Scalar) -> str:
    try:
        return str(cell.as_py())
    except (OverflowError, ValueError):  # it holds a date that Python has no value for
        return "(out of range)"


def unique_names(names: Iterable[str]) -> list[str]:
    """Give blank and repeated headers names of their own, so that no column hides another."""
    unique: dict[str, None] = {}
    for number, name in enumerate(names, start=1):
        base = candidate = " ".join(name.split()) or f"column {number}"
        copy = 1
        while candidate in unique:
            copy += 1
            candidate = f"{base} ({copy})"
        unique[candidate] = None
    return list(unique)


def columns_from_rows(rows: Iterable[Sequence[str]], width: int) -> list[pa.ChunkedArray]:
    """Transpose rows of exactly `width` cells, a batch at a time to spare memory."""
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    remaining, n_rows = iter(rows), 0
    while batch := list(islice(remaining, max(1, _CELLS_PER_BATCH // width))):
        n_rows += len(batch)
        require_rows(n_rows)
        for chunk, cells in zip(chunks, zip(*batch, strict=True), strict=True):
            chunk.append(pa.array(cells, pa.string()))
    return [pa.chunked_array(chunk, pa.string()) for chunk in chunks]


def matches(cells: pa.ChunkedArray, pattern: str) -> Bools:
    """Mark the cells of text in which a regular expression is found."""
    return to_mask(pc.match_substring_regex(cells, pattern))


def to_mask(flags: pa.ChunkedArray) -> Bools:
    return np.array(flags.fill_null(False).to_numpy(zero_copy_only=False), dtype=bool)


def with_column(table: Table, name: str, cells: Any) -> tuple[Table, str]:
    """Add a column under `name`, or under a like name if that is taken, and return that name."""
    name = unique_names([*table.columns, name])[-1]
    if not isinstance(cells, pa.ChunkedArray):
        cells = pa.chunked_array([pa.array(cells, from_pandas=True)])
    return replace(table, columns={**table.columns, name: cells}), name


def with_new_rows(table: Table, columns: Mapping[str, pa.ChunkedArray]) -> Table:
    """Replace the columns, and forget what was known about the old rows."""
    return replace(table, columns=columns, lines=None, misshapen=None, repeated={}, file_rows=None)
