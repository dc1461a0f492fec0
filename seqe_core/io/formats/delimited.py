"""Read delimited text: work out the dialect, then read every cell as text."""

import csv
import io
import re
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.csv

from seqe_core.base.text import counted
from seqe_core.errors import InputError
from seqe_core.io.formats.encoding import DecodedText, count_line_ends, decode_text
from seqe_core.io.formats.escapes import double_quotes, without_quoted_cells
from seqe_core.io.formats.furniture import is_furniture
from seqe_core.io.formats.header import (
    SAMPLE_ROWS,
    Outline,
    assemble_table,
    find_layout,
    is_comment,
)
from seqe_core.io.limits import MAX_COLUMNS, MAX_LINES, require_columns, require_rows
from seqe_core.io.numbers import is_missing, is_number
from seqe_core.io.table import Table, columns_from_rows
from seqe_core.notices.formats import SHORT_ROWS

_SAMPLE_BYTES = 2**21
_RULE = "----"
"""Fills a row that is no test, so that it is dropped and counted with the other rules."""


def _trim_lines(text: bytes) -> bytes:
    return text.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")


def _single_spaces(text: bytes) -> bytes:
    text = text.replace(b"\t", b" ")
    if b'"' in text and b"  " in text:
        text = re.sub(rb'("[^"\n]*")| +', lambda match: match[1] or b" ", text)
    else:
        while b"  " in text:
            text = text.replace(b"    ", b" ").replace(b"  ", b" ")
    return _trim_lines(text)


def _gaps_to_tabs(text: bytes) -> bytes:
    text = re.sub(rb"[ \t]{2,}", b"\t", text)
    return _trim_lines(text.replace(b"\n\t", b"\n").replace(b"\t\n", b"\n").strip(b"\t"))


@dataclass(frozen=True)
class _Dialect:
    label: str
    delimiter: str
    align: Callable[[bytes], bytes] | None = None
    """For aligned text: turns each gap into one delimiter, and keeps the lines."""

    def prepare(self, text: bytes) -> bytes:
        return self.align(text) if self.align else text


_ONE_COLUMN = _Dialect("One value per line", "\x1f")
_TABS = _Dialect("Tab-separated text", "\t")
# Ties go to the earlier one: a comma may be a decimal mark, and spaces occur in names.
_DIALECTS = (
    _ONE_COLUMN,
    _TABS,
    _Dialect("Semicolon-separated text", ";"),
    _Dialect("Comma-separated text", ","),
    _Dialect("Pipe-separated text", "|"),
    _Dialect("Text aligned with spaces", "\t", _gaps_to_tabs),
    _Dialect("Space-separated text", " ", _single_spaces),
)


def read_delimited(data: bytes, encoding: str | None = None) -> Table:
    decoded = decode_text(data, encoding)
    text = decoded.utf8
    if not text or text.isspace():
        raise InputError("The file is empty.")
    require_rows(count_line_ends(text), MAX_LINES)
    text = double_quotes(_one_value_per_line(_without_code_fence(text)))
    dialect, outline, first_line = _sniff(text)
    text = dialect.prepare(text)

    start, end = 0, len(text)
    for _ in range(first_line - 1):
        start = text.find(b"\n", start) + 1 or end
    while end > start and text[end - 1] == ord("\n"):
        end -= 1
    table = _read_regular(text, start, end, dialect, outline, first_line) or _read_irregular(
        text[start:end], dialect, outline, first_line
    )
    require_rows(table.n_rows)
    how = (f"{dialect.label}, encoded as {decoded.label}.", *table.how)
    return replace(table, how=how, encoding_is_guessed=decoded.is_guess)


def read_below(decoded: DecodedText, start: int, label: str) -> Table:
    """Read the table that begins at byte `start` of a file in the format `label`."""
    table, n_above = read_delimited(decoded.utf8[start:]), decoded.utf8.count(b"\n", 0, start)
    how = (f"{label}, encoded as {decoded.label}; header on line {n_above + 1}.",)
    lines = np.asarray(table.lines) + n_above
    return replace(table, lines=lines, how=how, encoding_is_guessed=decoded.is_guess)


def _without_code_fence(text: bytes) -> bytes:
    """Remove the code fence that text copied from a chat or a README may bring along."""
    fenced = text.startswith(b"```") and re.fullmatch(rb"(?s)```\w*(\n.*\n)```\s*", text)
    return fenced[1] if fenced else text


def _one_value_per_line(text: bytes) -> bytes:
    """Turn a pasted "0.01, 0.2, 0.7" into a column."""
    if len(text) > _SAMPLE_BYTES or b"\n" in (line := text.strip()):
        return text
    cells = re.split(rb"\s*;\s*|,?\s+" if re.search(rb"[;\s]", line) else b",", line)
    return (
        b"\n".join(cells)
        if len(cells) > 2 and all(is_number(c.decode(errors="replace")) for c in cells)
        else text
    )


def _records(text: bytes, dialect: _Dialect) -> Iterator[tuple[int, list[str]]]:
    """Yield each record, with the number of lines before it."""
    before = 0

    def lines() -> Iterator[str]:
        for line in io.TextIOWrapper(io.BytesIO(text), encoding="utf-8", newline="\n"):
            # A stray quote in a comment must not swallow the lines after it.
            is_stray = line[0] == "#" and reader.line_num == before and line.count('"') % 2
            yield line.replace('"', "") if is_stray else line
        if reader.line_num > before + 1:  # the text ends within a cell of several lines
            raise csv.Error

    reader = csv.reader(lines(), delimiter=dialect.delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if reader.line_num > before + 1 and _swallowed_rows(row, dialect):
                raise csv.Error
            yield before, row
            before = reader.line_num
    except csv.Error as error:
        raise _BrokenRecordError(before) from error


class _BrokenRecordError(Exception):
    """A record cannot be parsed. The argument is the number of lines before it."""


def _swallowed_rows(row: list[str], dialect: _Dialect) -> bool:
    """Tell whether each line of a record is a whole row, as between two stray quotes."""
    text = re.sub(r"\n(#.*)?(?=\n)", "", dialect.delimiter.join(row))  # blank lines and comments
    lines = [line.split(dialect.delimiter) for line in text.split("\n")]
    if any(len(cells) < len(row) for cells in lines):
        return False
    numeric = [j for j, cell in enumerate(lines[0]) if is_number(cell) or is_missing(cell)]
    return any(is_number(cells[j]) for cells in lines[1:] for j in numeric if j < len(cells))


def _sniff(text: bytes) -> tuple[_Dialect, Outline, int]:
    """Find the dialect that fits the first rows best, their outline, and the first data line."""
    lines = text[:_SAMPLE_BYTES].split(b"\n", SAMPLE_ROWS)
    _refuse_wide_lines(lines[:SAMPLE_ROWS])
    if len(lines) > SAMPLE_ROWS or len(text) > _SAMPLE_BYTES:
        lines.pop()
    if not lines:
        raise InputError("The file is not a table: its first line does not end.")
    sample = b"\n".join(lines)
    bare = without_quoted_cells(sample)
    readings: list[tuple[_Dialect, Outline, int]] = []
    for dialect in _DIALECTS:
        if dialect is not _ONE_COLUMN and dialect.delimiter.encode() not in dialect.prepare(bare):
            continue
        records = []
        try:
            for record in islice(_records(dialect.prepare(sample), dialect), SAMPLE_ROWS):
                records.append(record)
        except _BrokenRecordError:
            pass  # reported with its line if this dialect is the one
        outline = find_layout([row for _, row in records], ragged=not dialect.align)
        if dialect.align and (_is_tabbed(readings, outline, text) or _is_miscut(readings, outline)):
            continue
        starts = [before for before, _ in records]
        starts.append(starts[-1] + 1 + "".join(records[-1][1]).count("\n") if records else 0)
        readings.append((dialect, outline, starts[outline.first_row] + 1))
        if dialect is _TABS and outline.names_p_column and outline.regularity > 0.7:
            break  # splitting its names at spaces could only fit by accident
    return max(readings, key=lambda reading: _plausibility(*reading[:2]))


def _refuse_wide_lines(lines: list[bytes]) -> None:
    """Refuse far too many columns before each dialect is tried on them, which takes seconds."""
    content = [line for line in lines if line and not line.startswith(b"# ")]
    widths = [_count_cells(line) for line in content if len(line) > MAX_COLUMNS]
    if 2 * len(widths) > len(content):
        require_columns(min(widths))


def _count_cells(line: bytes) -> int:
    unquoted = without_quoted_cells(line)
    n_marks = max(unquoted.count(mark) for mark in b",;\t|")
    return n_marks + 1 if n_marks > 100 else len(unquoted.split())


def _is_tabbed(
    readings: list[tuple[_Dialect, Outline, int]], aligned: Outline, text: bytes
) -> bool:
    """Tell whether tabs give the same columns as gaps do. Only tabs keep the empty cells."""
    return any(
        dialect is _TABS
        and len(outline.names) == len(aligned.names)
        and outline.regularity >= aligned.regularity
        and (b"\t\t" in text or b"\t\n" in text or b" " not in text)
        for dialect, outline, _ in readings
    )


def _is_miscut(readings: list[tuple[_Dialect, Outline, int]], aligned: Outline) -> bool:
    """Tell whether splitting at spaces spoils the header, while a separator fits every line."""
    whole = [each for dialect, each, _ in readings if not dialect.align and each.regularity == 1]
    whole = [each for each in whole if len(each.names) > 1]
    if _cuts_brackets(aligned):  # as in "OR (95% CI)"
        return not all(map(_cuts_brackets, whole))
    misses_header = aligned.short_header or (aligned.header_row is None and aligned.first_row > 0)
    return misses_header and not all(each.has_numbers for each in whole)


def _cuts_brackets(outline: Outline) -> bool:
    return any(name.count("(") != name.count(")") for name in outline.names)


def _plausibility(dialect: _Dialect, outline: Outline) -> tuple[float, ...]:
    """Rank a dialect by how well it reads the first rows. Earlier entries weigh more."""
    if not outline.has_numbers:
        # Any prose can be split at its spaces, so they count last, and only if all rows agree.
        width = len(outline.names)
        return (0, min(width, 1.5) * outline.regularity if dialect.align else width)
    return (
        1,
        not outline.misfit,
        round(outline.regularity, 1),
        outline.names_p_column and not outline.short_header,
        dialect.align is not None and _has_own_names(dialect, outline),
        outline.header_row is not None and not (outline.short_header or _cuts_brackets(outline)),
    )


def _has_own_names(dialect: _Dialect, outline: Outline) -> bool:
    """Tell a header aligned with spaces from one like "dose,p value" that was split at them."""
    separator = "[,;|]" if dialect.delimiter == " " else "[,;|]$"
    is_split = any(re.search(separator, name) for name in outline.names)
    return outline.header_row is not None and not is_split


def _read_regular(
    text: bytes, start: int, end: int, dialect: _Dialect, outline: Outline, first_line: int
) -> Table | None:
    """Read quickly with Arrow if each line is one full row, and otherwise return None."""
    may_have_padded_quotes = b'"' in text and b" " in text  # single bytes are quick to look for
    if may_have_padded_quotes and (f'{dialect.delimiter} "'.encode() in text or b'\n "' in text):
        return None
    names = [str(number) for number in range(len(outline.names))]
    try:
        parsed = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(text)[start:end]),
            pyarrow.csv.ReadOptions(column_names=names, block_size=max(2**20, 2**11 * len(names))),
            pyarrow.csv.ParseOptions(delimiter=dialect.delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if parsed.num_rows != count_line_ends(memoryview(text)[start:end]) + 1:
        return None
    return assemble_table(outline, parsed.columns, range(first_line, first_line + parsed.num_rows))


def _read_irregular(body: bytes, dialect: _Dialect, outline: Outline, first_line: int) -> Table:
    """Read row by row, allowing for rows of other lengths and for cells of several lines."""
    width = len(outline.names)
    lines, misshapen, short_lines = array("q"), bytearray(), array("q")

    def full_rows() -> Iterator[list[str]]:
        for before, row in _records(body, dialect):
            lines.append(first_line + before)
            if len(row) == width:
                misshapen.append(False)
                yield row
                continue
            if is_furniture(row, outline.names):
                misshapen.append(False)
                yield [_RULE] * width
                continue
            has_content = any(map(str.strip, row)) and not is_comment(row)
            # In aligned text there is no telling which cell of a short row is the empty one.
            is_short = has_content and len(row) < width
            is_long = has_content and any(map(str.strip, row[width:]))
            misshapen.append(is_long or (is_short and dialect.align is not None))
            if is_short and not dialect.align:
                short_lines.append(lines[-1])
            yield row[:width] + [""] * (width - len(row))

    try:
        columns = columns_from_rows(full_rows(), width)
    except _BrokenRecordError as error:
        raise InputError(
            f"Line {first_line + error.args[0]} opens a quotation mark that is not closed, or "
            "holds an overlong cell. Mend that line, or save the table again as CSV."
        ) from error
    table = assemble_table(outline, columns, np.array(lines), np.array(misshapen, dtype=bool))
    if not short_lines:
        return table
    notice = SHORT_ROWS(rows=counted(len(short_lines), "row has", "rows have"), line=short_lines[0])
    return replace(table, notices=(notice,))
