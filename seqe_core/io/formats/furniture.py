"""Recognise the lines among the data that are no tests: rules, footers and repeated headers."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seqe_core.io.numbers import is_number
from seqe_core.io.table import ROW_NAME, as_text, to_mask
from seqe_core.stats.arrays import Ints

_RULE = re.compile(r"[-=_+|:─━═┼┬┴├┤┌┐└┘╞╪╡ ]+")
_STROKE = re.compile(r"[-=_─━═]{3}|:-|-:")
_FOOTER = re.compile(
    r"\(\d+ rows?( affected)?\)|\d+ rows? (in set.*|selected\.?)|!series_matrix_table_end"
)


def is_rule(line: str) -> bool:
    """Tell whether a line is drawn, as below a header. A lone "---" is a missing value."""
    return len(line) > 3 and bool(_RULE.fullmatch(line) and _STROKE.search(line))


def is_furniture(row: Sequence[str], names: Sequence[str]) -> bool:
    """Tell whether a row is a rule, the footer of a database or of GEO, or the header once more."""
    cells = _filled(row)
    line = " ".join(cells)
    return is_rule(line) or bool(_FOOTER.fullmatch(line)) or [] != cells == _filled(names)


def is_reordered_header(row: Sequence[str], names: Sequence[str]) -> bool:
    """Tell whether a row has the header's names in another order."""
    return _filled(row) != _filled(names) and sorted(_filled(row)) == sorted(_filled(names))


def suspect_rows(columns: Sequence[pa.ChunkedArray], names: Sequence[str]) -> Ints:
    """Find the few rows that may be furniture. Only one column is searched, to save time."""
    last_named = max((j for j, name in enumerate(names) if name), default=len(columns) - 1)
    cells = columns[last_named]
    if len(cells) and (first := cells[0].as_py()) != first.strip():
        cells = as_text(cells)
    labels = pa.array([form for name in _filled(names) for form in (name, f" {name}")], pa.string())
    suspect = to_mask(pc.or_(pc.is_in(cells, labels), pc.ends_with(cells, "----")))
    for edge in {0, len(cells) - 1} if len(cells) else ():  # where short rules and footers stand
        suspect[edge] |= not is_number(cells[edge].as_py())
    return np.flatnonzero(suspect)


def _filled(row: Sequence[str]) -> list[str]:
    # Files that were joined end to end keep their byte order marks, and so the quotes behind them.
    cells = (cell.strip('\ufeff" \t') for cell in row)
    return [cell for cell in cells if cell and cell != ROW_NAME]
