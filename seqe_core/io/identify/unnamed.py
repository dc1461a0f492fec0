"""Finds raw p-values that no header names: inside a text, or behind an adjusted column."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from seqe_core.base.vocabulary.pvalue_names import read_name
from seqe_core.io.columns.companions import n_adjusted_for
from seqe_core.io.columns.profile import profile, profiles, seen_rows
from seqe_core.io.table import Table, matches

_P = r"(?i)(?:^|[^\pL\d])p(?:[ _-]?val(?:ue)?)?\s*"
_MENTION = rf"{_P}[=:<>≤≥]"
_NUMBER = r"(?:\d*[.,])?\d+(?:\s*(?:e|[x×*·]\s*10\^?)\s*[-+−–]?\d+)?"
_IN_TEXT = rf"(?s)^.*?{_P}(?:[=:]\s*|([<>≤≥]=?)\s*)({_NUMBER}).*$"
_ADJUSTED = r"(?i)(?:adj\w*|corr\w*|fdr|bonf\w*|holm)\W+p(?:[ _-]?val(?:ue)?)?\s*[=:<>≤≥]"


def columns_with_p_in_text(table: Table, names: list[str]) -> list[str]:
    """Keep the columns whose cells mostly hold one p-value each, as "1.2 (P=0.03)" does."""
    found = []
    for name in names:
        if (column := profile(table, name)).is_numeric:
            continue
        counts = pc.count_substring_regex(table.text(name, seen_rows(table)), _MENTION)
        if 2 * np.count_nonzero(counts.to_numpy() == 1) > column.n_unreadable:
            found.append(name)
    return found


def with_p_from_text(table: Table, column: str) -> tuple[Table, str]:
    """Cut each cell of a column down to its p-value, and give a header that says what they are."""
    cells = table.text(column)
    # A cell with several is left as it is, and so gets reported.
    has_one = pc.equal(pc.count_substring_regex(cells, _MENTION), 1)
    pvalues = pc.if_else(has_one, pc.replace_substring_regex(cells, _IN_TEXT, r"\1\2"), cells)
    is_adjusted = read_name(column).adjusted or matches(cells, _ADJUSTED).any()
    header = "adjusted p-value" if is_adjusted else "p-value"
    return replace(table, columns={**table.columns, column: pvalues}), header


def source_of_adjusted(table: Table, adjusted: str) -> str | None:
    """Find the column from which the `adjusted` one was computed, whatever its name is."""
    raw = (each.name for each in profiles(table) if each.could_be("p") and not each.hints.adjusted)
    return next((name for name in raw if n_adjusted_for(table, name, adjusted)), None)
