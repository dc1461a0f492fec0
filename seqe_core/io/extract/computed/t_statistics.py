"""Computes tests from a column of t statistics or z-scores."""

from dataclasses import replace

from seqe_core.base.text import quoted
from seqe_core.io.columns.candidates import numeric_columns
from seqe_core.io.columns.other_numbers import could_be_scores, is_named_t, is_named_z
from seqe_core.io.extract.computed.columns import (
    MOST_SEARCHED,
    NumberReader,
    named,
    only,
    with_numbers,
)
from seqe_core.io.extract.computed.estimate_tests import (
    degrees_of_freedom,
    find_design,
    missing_column,
    statistic_tests,
)
from seqe_core.io.extract.computed.looks import one_test_each
from seqe_core.io.extract.computed.result import ComputedTests
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table

_SIZE = r"n|n ?obs|sample ?size|users|visitors|samples"


def _statistic_columns(table: Table, options: ReadOptions) -> list[str]:
    names = [name for name in table.names[:MOST_SEARCHED] if is_named_t(name)]
    if options.kind == "z" or (options.needs_computing and not names):
        names = [name for name in table.names[:MOST_SEARCHED] if is_named_z(table, name)]
    return [name for name in names if could_be_scores(table, name)]


def recognise_statistics(table: Table, options: ReadOptions) -> str | None:
    """Say which column holds t statistics, if one does."""
    names = _statistic_columns(table, options)
    if options.column is not None:
        chosen = table.find(options.column, "column")
        names = [chosen] if chosen in names or options.df else []
    return f"The column {quoted(names[0])} seems to hold t statistics." if names else None


def from_statistics(table: Table, options: ReadOptions) -> ComputedTests:
    """Compute each row's p-value from its t statistic."""
    column = options.column and table.find(options.column, "column")
    names = _statistic_columns(table, options) or with_numbers(table, named(table, "stat(istic)?"))
    if not names and len(numeric_columns(table)) == 1:
        names = numeric_columns(table)
    if not (column := column or only(names, "t statistics", "column")):
        raise missing_column(table, "t statistics", "column")
    reader, used = NumberReader(table, options.skip_invalid), {"statistic": column}
    statistics, df = reader.read(column), degrees_of_freedom(reader, options, used)
    is_z = df is None and (options.kind == "z" or is_named_z(table, column))
    tests = statistic_tests(statistics, df, quoted(column), options, is_z=is_z)
    sizes = with_numbers(table, named(table, _SIZE))
    amounts = NumberReader(table, True).read(sizes[0]) if sizes else df
    design = find_design(table, options, used, amounts, reader)
    settled = {"column": column, "kind": "z" if options.kind == "z" else "t"}
    return one_test_each(table, tests, replace(design, settled=settled), options)
