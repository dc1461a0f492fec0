"""Reports what a table shows about its study: by its program's layout, or else by its columns.

What each sign means, and which one wins, stands in `study_design`.
"""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seqe_core import study_design
from seqe_core.base import vocabulary as roles
from seqe_core.base.file_facts import FileFacts
from seqe_core.io.columns.companions import adjustments_of, errors_behind, genome_places
from seqe_core.io.columns.profile import (
    labels_named_as,
    n_dates,
    named_as,
    numbers_named_as,
    profile,
    profiles,
    searched,
    seen_rows,
)
from seqe_core.io.layouts.matching import Match
from seqe_core.io.table import Table, matches
from seqe_core.study_design import showing

_ROWS_SEEN = 100
_HIGHEST_LEVEL = 0.2
_VARIANT_IDS = {
    "genetic variants": r"^rs\d+($|[:_;,])",
    "genomic positions": r"^(chr(\d{1,2}|[XYM])[:_]\d+|(\d{1,2}|[XY]):\d{4,})",
}


def table_facts(description: str, program: str | None = None) -> FileFacts:
    """Describe a table whose very form shows the finished analysis of one set of samples."""
    facts = FileFacts(program=program, description=description)
    return showing(facts, study_design.RESULT_TABLE, study_design.COMMON_SAMPLES)


def find_facts(
    table: Table, match: Match | None, id_column: str, pvalues: str | None = None
) -> FileFacts:
    """Describe the study by the layout that fits, or else by general signs.

    `pvalues` is the column of the tests, if the file has one. It shows what others hold.
    """
    names = (match and match.header.first(match.layout.name)) or find_symbols(table)
    dates = None if match and match.layout.finished else _find_start_dates(table)
    facts = FileFacts(
        program=match.layout.program if match else None,
        description=match.description if match else None,
        is_screen=bool(match and match.layout.finished and match.layout.is_screen),
        best_of_many=bool(match and match.layout.best_of_many),
        effect_column=match.header.only(match.layout.effect) if match else None,
        name_column=None if names == id_column else names,
        date_column=dates,
        dates_repeat=bool(dates and table.n_distinct(dates) < table.n_rows),
    )
    if not match:
        return _with_general_signs(facts, table, pvalues)
    if match.layout.finished:
        return showing(facts, study_design.RESULT_TABLE, study_design.COMMON_SAMPLES)
    return showing(facts, study_design.RUNNING_TABLE)


def _with_general_signs(facts: FileFacts, table: Table, pvalues: str | None) -> FileFacts:
    """Add to the `facts` each sign that the table's columns show."""
    dates = [name for name in searched(table) if _holds_times(table, name)]
    # Any analysis has "tests", so that word needs another trait of a log beside it.
    is_log = dates or named_as(table, roles.AB_WORDS)
    named = labels_named_as(table, roles.EXPERIMENT, *([roles.TEST] if is_log else []))
    named = [name for name in named if not roles.AMOUNT.fits(name)]
    experiments, features = _with_several(table, named), _find_features(table)
    # A dated log may report each experiment's result as a fold change.
    if features and not (dates and experiments and not find_symbols(table)):
        effect = next(iter(numbers_named_as(table, roles.FOLD_CHANGE)), None)
        description, columns = features
        facts = replace(facts, description=description, is_screen=True, effect_column=effect)
        return showing(replace(facts, date_column=None), study_design.FEATURES, columns=columns)
    if facts.date_column and not features and _has_one_row_each(table, named):
        facts = replace(facts, description="a log of separate experiments")
        facts = showing(facts, study_design.SEPARATE_EXPERIMENTS, columns=experiments)
    means = numbers_named_as(table, roles.GROUP_MEAN)
    adjusted, errors = _adjusted_columns(table), numbers_named_as(table, roles.STANDARD_ERROR)
    if pvalues and not (adjusted or errors or dates):
        adjusted, errors = adjustments_of(table, pvalues), errors_behind(table, pvalues)
    for sign, columns in {
        study_design.DATES: dates,
        study_design.PEEKING: _peeking_columns(table),
        study_design.EXPERIMENTS: experiments,
        study_design.GROUP_MEANS: means if len(means) > 1 else [],
        study_design.ADJUSTED: adjusted,
        study_design.STANDARD_ERRORS: errors,
    }.items():
        facts = showing(facts, sign, columns=columns) if columns else facts
    return facts


def find_symbols(table: Table) -> str | None:
    """Find the column of gene symbols."""
    names = named_as(table, *roles.GENE_SYMBOLS)
    return next((name for name in names if not profile(table, name).is_numeric), None)


def _find_start_dates(table: Table) -> str | None:
    """Find a column that says when each test began, and by which all rows can be ordered."""
    for name in named_as(table, *roles.START_DATES):
        cells = table.columns[name]
        if n_dates(table, name, to_sort_by=True) < 2 or cells.null_count:
            continue
        if cells.type != pa.string() or matches(cells, r"\d\d").all():
            return name
    return None


def _holds_times(table: Table, name: str) -> bool:
    """Tell whether a column has different dates: as text under any name, or as numbers."""
    if (column := profile(table, name)).is_numeric:
        is_moment = roles.CLOCK.fits(name) and column.values.min() > 1e9
        return (is_moment or roles.DATE.fits(name)) and not column.is_constant
    return n_dates(table, name) > 1


def _find_features(table: Table) -> tuple[str, list[str]] | None:
    """Say what the rows are, and by which columns, if they are features of one set of samples."""
    signed = (n for n in numbers_named_as(table, roles.LOG_2) if profile(table, n).has_both_signs)
    if changes := numbers_named_as(table, roles.FOLD_CHANGE) or list(signed):
        return "a table of fold changes", changes
    for name in searched(table):
        cells = table.text(name, slice(_ROWS_SEEN))
        for features, pattern in _VARIANT_IDS.items():
            if matches(cells, pattern).mean() > 0.5:
                return f"a table of {features}", [name]
    return ("a table of genomic positions", places) if (places := genome_places(table)) else None


def _with_several(table: Table, names: list[str]) -> list[str]:
    """Keep the columns that name many experiments, or several with their variants or metrics."""
    rows, has_parts = seen_rows(table), labels_named_as(table, roles.VARIANT, roles.METRIC)
    fewest = 2 if has_parts else np.sqrt(len(rows))
    return [name for name in names if table.n_distinct(name, rows) >= fewest]


def _has_one_row_each(table: Table, experiments: list[str]) -> bool:
    """Tell whether each row names another experiment, with no sign that any share their data."""
    if not experiments or named_as(table, roles.SHARED_UNITS) or table.n_rows > 100_000:
        return False
    return all(table.n_distinct(name) == table.n_rows for name in experiments)


def _adjusted_columns(table: Table) -> list[str]:
    """List the columns of adjusted p-values, but not the levels that a correction sets."""
    columns = [each for each in profiles(table) if each.hints.adjusted and each.hints.is_p]
    # Without real effects, the adjusted values may all be the same, and large.
    return [
        each.name
        for each in columns
        if each.is_numeric and not (each.is_constant and each.values[0] <= _HIGHEST_LEVEL)
    ]


def _peeking_columns(table: Table) -> list[str]:
    """List the columns that say, by a mark, a count or a remark, that some test was watched."""

    def says_so(name: str) -> bool:
        if roles.NUMBER_OF_LOOKS.fits(name) and profile(table, name).is_numeric:
            return bool(profile(table, name).values.max() > 1)
        cells = pc.unique(table.text(name, seen_rows(table))).to_pylist()
        marks = roles.YES if roles.PEEKING_FLAG.fits(name) else roles.WATCHED
        return any(map(marks.fits, cells))

    names = labels_named_as(table, roles.PEEKING_FLAG, roles.NUMBER_OF_LOOKS, roles.REMARK)
    return list(filter(says_so, names))
