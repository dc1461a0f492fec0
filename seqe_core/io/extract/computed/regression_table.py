"""Reads a printed regression table, in which each estimate has a number in brackets."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from seqe_core.base.text import listed
from seqe_core.errors import InputError
from seqe_core.io.columns.role_columns import NumberReader
from seqe_core.io.extract.computed.estimate_tests import estimate_tests, statistic_tests
from seqe_core.io.extract.computed.looks import RowGrouping, one_test_each
from seqe_core.io.extract.computed.result import ComputedTests
from seqe_core.io.identify.brackets import NUMBER, bracketed_estimates, find_models
from seqe_core.io.layouts.facts import table_facts
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table, with_new_rows
from seqe_core.notices.experiments import BRACKETS_GUESSED, STARS_DISAGREE
from seqe_core.stats.arrays import Floats
from seqe_core.stats.series import Series
from seqe_core.stats.summary_tests import TWO_SIDED, t_pvalues

TERM, MODEL, ESTIMATE, BRACKETS = "term", "model", "estimate", "in brackets"
ERRORS, STATISTICS, PVALUES = "standard errors", "t statistics", "p-values"
_RATIOS = re.compile(r"exponentiated|eform|(odds|hazard|rate|risk) ratios?\b", re.IGNORECASE)
_STATED = {
    PVALUES: r"\bp.?val(ue)?s?",
    STATISTICS: r"\b[tz].?(stat\w*|val\w*|ratios?)",
}
_ROWS_OF_NOTES = 8


def _column_of_terms(table: Table) -> str:
    every_model = find_models(table, ReadOptions())
    return next((name for name in table.names if name not in every_model), "")


def read_coefficients(table: Table, models: list[str]) -> tuple[Table, Floats]:
    """Make one row of each estimate, named by its term and its model, and count its stars."""
    names = _column_of_terms(table)
    terms = table.text(names).to_pylist() if names else [str(n + 1) for n in range(table.n_rows)]
    found = [
        (row, model, m)
        for model in models
        for row, m in bracketed_estimates(table.text(model).to_pylist())
    ]
    found.sort(key=lambda entry: entry[0])
    cells = {
        TERM: [terms[row] for row, _, _ in found],
        MODEL: [model for _, model, _ in found],
        ESTIMATE: [match[1] for _, _, match in found],
        BRACKETS: [match[3] for _, _, match in found],
    }
    columns = {name: pa.chunked_array([column], pa.string()) for name, column in cells.items()}
    lines = None if table.lines is None else np.array([table.lines[row] for row, _, _ in found])
    long = replace(with_new_rows(table, columns), lines=lines)
    return long, np.array([float(len(m[2] + m[4])) for _, _, m in found])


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


def _notes(table: Table) -> str:
    """Join the text of the last rows, where such a table explains itself."""
    last = table.preview(slice(max(table.n_rows - _ROWS_OF_NOTES, 0), None))
    has_estimate = last.map(lambda cell: bool(re.match(NUMBER, cell))).any(axis=1)
    return " ".join(last[~has_estimate].to_numpy().ravel())


def _stated_brackets(notes: str) -> str | None:
    """Tell whether the notes say that the brackets hold something else than standard errors."""
    in_brackets = r" (are |shown |reported )*in (square )?(paren|brack)"
    said = (
        what for what, words in _STATED.items() if re.search(words + in_brackets, notes.lower())
    )
    return next(said, None)


def from_regression_table(table: Table, models: list[str], options: ReadOptions) -> ComputedTests:
    """Test each estimate in the columns of these models."""
    notes = _notes(table)
    if _RATIOS.search(notes):
        raise InputError(
            "By its notes, this regression table holds ratios, whose standard errors may be on "
            "either scale. Export the plain coefficients."
        )
    long, n_stars = read_coefficients(table, models)
    reader = NumberReader(long, options.skip_invalid)
    estimates, brackets = reader.read(ESTIMATE), reader.read(BRACKETS)
    df = None if options.df is None else np.full(len(estimates), float(options.df))
    held = _stated_brackets(notes) or what_brackets_hold(estimates, brackets, n_stars)
    if held == PVALUES:
        raise InputError(
            "The brackets of this regression table hold p-values. Export one row for "
            "each estimate, with its p-value in full."
        )
    if held == STATISTICS:
        signed = np.copysign(brackets, estimates)
        tests = statistic_tests(signed, df, "the numbers in brackets", options)
        tests = replace(tests, effects=estimates, effect_label="Effect")
    else:
        source = "estimates and their bracketed standard errors"
        tests = estimate_tests(estimates, brackets, df, source, options)
    if held is None and n_stars.any():
        tests = tests.with_notices(STARS_DISAGREE())
    elif held is None and options.kind is None:
        tests = tests.with_notices(BRACKETS_GUESSED())
    tests = replace(tests, steps=(f"Each estimate in {listed(models)} was tested.",))
    grouping = RowGrouping(
        series=Series.single(len(estimates)),
        labels=[TERM, MODEL],
        facts=table_facts("a regression table"),
        settled={"kind": "estimate"},
    )
    uses = {_column_of_terms(table): "Names the tests", **dict.fromkeys(models, "The tests")}
    return replace(one_test_each(long, tests, grouping, options), uses=uses)
