"""Reads a printed regression table, in which each estimate has a number in brackets."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seqe_core.io.extract.computed.columns import MOST_SEARCHED
from seqe_core.io.table import Table, to_mask
from seqe_core.stats.arrays import Floats
from seqe_core.stats.summary_tests import TWO_SIDED, t_pvalues

TERM, MODEL, ESTIMATE, BRACKETS = "term", "model", "estimate", "in brackets"
ERRORS, STATISTICS, PVALUES = "standard errors", "t statistics", "p-values"
_NUMBER = r"[-−–]?(?:\d{1,3}(?:,\d{3})+\.\d+|\d*[.,]?\d+(?:[eE][-+]?\d+)?)"
_STARS = r"[*∗†+]*"
_IN_BRACKETS = rf"[(\[]\s*({_NUMBER})\s*[)\]]\s*({_STARS})"
_CELL = re.compile(rf"({_NUMBER})\s*({_STARS})\s*{_IN_BRACKETS}")
_ROWS_SEEN = 40
_MOST_ROWS = 20_000


@dataclass(frozen=True, eq=False)
class Coefficients:
    """The cells of a regression table, row by row."""

    table: Table
    """One row for each estimate."""
    n_stars: Floats


def bracketed_columns(table: Table) -> list[str]:
    """List the columns with several estimates that have a bracketed number below or beside."""
    if table.n_rows > _MOST_ROWS:
        return []
    found = []
    for name in table.names[:MOST_SEARCHED]:
        top = table.text(name, slice(_ROWS_SEEN))
        if to_mask(pc.match_substring_regex(top, r"\d[)\]]")).any():
            cells = table.text(name).to_pylist()
            pairs = [pair for _, pair in _pairs(cells) if re.search(r"[.,]", pair[1] + pair[3])]
            if len(pairs) >= max(2, sum(map(bool, cells)) / 5):
                found.append(name)
    return found


def _pairs(cells: list[str]) -> list[tuple[int, re.Match[str]]]:
    matches = (
        _CELL.fullmatch(cell) or _CELL.fullmatch(f"{cell} {below}")
        for cell, below in zip(cells, [*cells[1:], ""], strict=True)
    )
    return [(row, match) for row, match in enumerate(matches) if match and cells[row]]


def read_coefficients(table: Table, models: list[str]) -> Coefficients:
    """Make one row of each estimate, named by its term and its model."""
    names = next((name for name in table.names if name not in bracketed_columns(table)), None)
    terms = table.text(names).to_pylist() if names else [str(n + 1) for n in range(table.n_rows)]
    found = [
        (row, model, m) for model in models for row, m in _pairs(table.text(model).to_pylist())
    ]
    found.sort(key=lambda entry: entry[0])
    cells = {
        TERM: [terms[row] for row, _, _ in found],
        MODEL: [model for _, model, _ in found],
        ESTIMATE: [match[1] for _, _, match in found],
        BRACKETS: [match[3] for _, _, match in found],
    }
    long = Table(
        {name: pa.chunked_array([column], pa.string()) for name, column in cells.items()},
        how=table.how,
        lines=None if table.lines is None else np.array([table.lines[row] for row, _, _ in found]),
        sheet=table.sheet,
        sheets=table.sheets,
        notices=table.notices,
    )
    return Coefficients(long, np.array([float(len(m[2] + m[4])) for _, _, m in found]))


def what_brackets_hold(estimates: Floats, brackets: Floats, n_stars: Floats) -> str | None:
    """Tell from the stars, or from negative signs, what the brackets hold. None if neither does."""
    if (brackets < 0).any():
        return STATISTICS
    starred = n_stars > 0
    if not starred.any():
        return None
    with np.errstate(divide="ignore", invalid="ignore"):
        readings = {
            ERRORS: t_pvalues(estimates / brackets, None, TWO_SIDED),
            STATISTICS: t_pvalues(brackets, None, TWO_SIDED),
            PVALUES: brackets,
        }
    # The first star stands for 0.1 or for 0.05, so a p-value near those contradicts nothing.
    misfits = {
        what: np.mean(np.where(starred, pvalues > 0.15, pvalues < 0.03) | (pvalues > 1))
        for what, pvalues in readings.items()
    }
    best = min(misfits, key=misfits.__getitem__)
    return best if misfits[best] <= 0.1 else None
