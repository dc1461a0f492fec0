"""Read the tables of tests in model summaries, as statsmodels, R and Stata print them.

Such text has names with spaces, blank cells, and other numbers above and below the table, so it
cannot be split as delimited text is. A row is read from the right: numbers first, then its label.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from seqe_core.base.text import counted
from seqe_core.io.formats.delimited import read_delimited
from seqe_core.io.formats.encoding import decode_text
from seqe_core.io.formats.furniture import is_rule
from seqe_core.io.formats.request import Request
from seqe_core.io.formats.sheets import read_sheet
from seqe_core.io.numbers import is_missing, is_number
from seqe_core.io.table import Table, columns_from_rows, unique_names

_LARGEST_BYTES = 2**24
_SAMPLE_BYTES = 2**16
_P_NAME = r"(?<!\S)(?:P>\|[tz]\||Pr\(>[\w|]+\)|PR\(>F\))(?!\S)"
_SIGNS_OF_PRINTING = re.compile(r"-----|=====|Coefficients|Signif\. codes|Std\. Error|Sum Sq")
_NAME = re.compile(
    r"(?i)(?:std\.?|robust) (?:err\w*\.?|se)|(?:odds|haz\.) ratio|\S+ (?:value|sq)\b"
    r"|sum of sq|resid\. d\w+|chi df|\[\S+% conf\.|\S+"
)
_NOTEBOOK_PREFIX = re.compile(r"(?m)^(?:##|#>)(?: |$)")
_STATA_ROW = re.compile(r"(.*? )\|( .*|)")
_STARS = re.compile(r" +\*{1,3} *$")
_NOT_ESTIMATED = re.compile(r"\((?:omitted|base|empty|constrained|offset|exposure)\)")
_CELL = re.compile(r"(?:< ?)?\S+")


@dataclass
class _Block:
    """One printed table: its names, and each row's line number, label and cells."""

    names: tuple[str, ...]
    rows: list[tuple[int, str, list[re.Match[str]]]] = field(default_factory=list)

    @property
    def right_edges(self) -> list[int] | None:
        """Where the cells of the first full row end, if there is such a row."""
        full = (cells for _, _, cells in self.rows if len(cells) == len(self.names))
        return next(([cell.end() for cell in cells] for cells in full), None)


def is_model_summary(data: bytes) -> bool:
    if len(data) > _LARGEST_BYTES:
        return False
    start = data[:_SAMPLE_BYTES].replace(b"\0", b"").decode("latin-1")
    if "P>|" not in start and "(>" not in start:
        return False
    return bool(_SIGNS_OF_PRINTING.search(start)) and any(map(_header_names, start.splitlines()))


def read_model_summary(data: bytes, request: Request) -> Table:
    """Read every table of tests. Tables with the same names are joined; others are sheets."""
    decoded = decode_text(data, request.encoding)
    lines = _NOTEBOOK_PREFIX.sub("", decoded.utf8.decode()).split("\n")
    alike: dict[tuple[str, ...], list[_Block]] = {}
    for block in _find_blocks(lines):
        if block.right_edges:
            alike.setdefault(block.names, []).append(block)
    if not alike:
        return read_delimited(data, request.encoding)
    sheets = {f"table {number}": blocks for number, blocks in enumerate(alike.values(), start=1)}
    return read_sheet(
        list(sheets), request.sheet, lambda title: _to_table(sheets[title], decoded.is_guess)
    )


def _header_names(line: str) -> tuple[str, ...]:
    """List the names above the numbers, if the line is the header of a table of tests."""
    if not re.search(_P_NAME, line) or re.search(r"[\t,;\"]|\s\|\s.*\s\|\s", line):
        return ()
    names = _NAME.findall(stata[2] if (stata := _STATA_ROW.fullmatch(line)) else line)
    return tuple(names[1:] if "=" in names[0] else names)  # statsmodels names an outcome "y=1"


def _find_blocks(lines: Sequence[str]) -> Iterator[_Block]:
    starts = [number for number, line in enumerate(lines) if _header_names(line)]
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        block = _Block(_header_names(lines[start]))
        add_rows = _add_stata_rows if _STATA_ROW.fullmatch(lines[start]) else _add_plain_rows
        add_rows(block, lines[start + 1 : end], start + 2)
        yield block


def _add_stata_rows(block: _Block, lines: Sequence[str], first_line: int) -> None:
    """Add rows down to the closing rule. A label without numbers heads the rows below it."""
    heading = ""
    for number, line in enumerate(lines, start=first_line):
        if is_rule(line) and "+" in line:
            heading = ""
        elif row := _STATA_ROW.fullmatch(_NOT_ESTIMATED.sub("", line).rstrip()):
            label, cells = row[1].strip(), list(_CELL.finditer(row.string, row.start(2)))
            if cells or _NOT_ESTIMATED.search(line):
                block.rows.append((number, f"{heading} {label}".strip(), cells))
            else:
                heading = label
        elif line.strip():
            return


def _add_plain_rows(block: _Block, lines: Sequence[str], first_line: int) -> None:
    """Add rows down to a rule, a blank line or prose, unless a full row follows it."""
    width, is_interrupted = len(block.names), False
    for number, line in enumerate(lines, start=first_line):
        if not line.strip() or is_rule(line) or line.strip() == "---":
            is_interrupted = bool(block.rows)
            continue
        label, cells = _split_row(line, width)
        if is_interrupted and (len(cells) < width or ": " in label):
            return
        is_interrupted = not cells and sum(map(is_number, label.split())) < 2
        if not is_interrupted:  # a last cell that is no number is kept, to be reported
            block.rows.append((number, label, cells or list(_CELL.finditer(line))[-1:]))


def _split_row(line: str, width: int) -> tuple[str, list[re.Match[str]]]:
    """Split a line into its label and at most `width` numbers."""
    line = re.sub(r"(?<=\d) +\. *$", "", _STARS.sub("", line))
    cells: list[re.Match[str]] = []
    for cell in reversed(list(_CELL.finditer(line))):
        if len(cells) == width or not (is_number(cell[0]) or is_missing(cell[0])):
            break
        cells.insert(0, cell)
    return line[: cells[0].start() if cells else None].strip(), cells


def _place(cells: Sequence[re.Match[str]], edges: Sequence[int]) -> list[str] | None:
    """Put the cells of a row in their columns. Those of a short row must line up with them."""
    if len(cells) == len(edges):
        return [cell[0] for cell in cells]
    row = [""] * len(edges)
    for cell in cells:
        near = [j for j, edge in enumerate(edges) if abs(edge - cell.end()) <= 1]
        if len(near) != 1:
            return None
        row[near[0]] = cell[0]
    return row


def _to_table(blocks: Sequence[_Block], encoding_is_guessed: bool) -> Table:
    rows, lines, misshapen = [], [], []
    for model, block in enumerate(blocks, start=1):
        edges = block.right_edges or []
        for line, label, cells in block.rows:
            placed = _place(cells, edges)
            term = f"{label} (model {model})" if len(blocks) > 1 else label
            rows.append([term, *(placed or [""] * len(edges)), f"model {model}"])
            lines.append(line)
            misshapen.append(placed is None)
    names = unique_names(["term", *blocks[0].names, "model"])
    columns = dict(zip(names, columns_from_rows(rows, len(names)), strict=True))
    if len(blocks) == 1:
        columns.popitem()
    how = f"Printed model summary; read {counted(len(blocks), 'table')} of tests and nothing else."
    return Table(
        columns,
        (how,),
        lines=np.array(lines),
        misshapen=np.array(misshapen),
        encoding_is_guessed=encoding_is_guessed,
    )
