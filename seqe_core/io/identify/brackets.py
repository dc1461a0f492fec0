"""Finds the models of a printed regression table, whose estimates have a number in brackets."""

import re

from seqe_core.io.columns.profile import searched
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table, matches

NUMBER = r"[-−–]?(?:\d{1,3}(?:,\d{3})+\.\d+|\d*[.,]?\d+(?:[eE][-+]?\d+)?)"
_STARS = r"[*∗†+]*"
_CELL = rf"({NUMBER})\s*({_STARS})\s*[(\[]\s*({NUMBER})\s*[)\]]\s*({_STARS})"
_ROWS_SEEN = 40
_MOST_ROWS = 20_000


def find_models(table: Table, options: ReadOptions) -> list[str]:
    """List the columns with several estimates that have a bracketed number below or beside."""
    if table.n_rows > _MOST_ROWS or options.se_column:
        return []
    found = []
    for name in searched(table):
        if matches(table.text(name, slice(_ROWS_SEEN)), r"\d[)\]]").any():
            cells = table.text(name).to_pylist()
            pairs = [m for _, m in bracketed_estimates(cells) if re.search(r"[.,]", m[1] + m[3])]
            if len(pairs) >= max(2, sum(map(bool, cells)) / 5):
                found.append(name)
    return [n for n in found if options.column is None or n == table.find(options.column, "column")]


def bracketed_estimates(cells: list[str]) -> list[tuple[int, re.Match[str]]]:
    """List the rows of a model's estimates, each with: estimate, stars, bracketed number, stars."""
    found = (
        re.fullmatch(_CELL, cell) or re.fullmatch(_CELL, f"{cell} {below}")
        for cell, below in zip(cells, [*cells[1:], ""], strict=True)
    )
    return [(row, match) for row, match in enumerate(found) if match and cells[row]]
