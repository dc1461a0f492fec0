"""Computes tests from a column of t statistics or z-scores."""

from dataclasses import replace

from seqe_core.base.text import quoted
from seqe_core.base.vocabulary import experiments
from seqe_core.io.columns.other_numbers import is_named_z
from seqe_core.io.columns.profile import numbers_named_as
from seqe_core.io.columns.role_columns import NumberReader, only
from seqe_core.io.extract.computed.estimate_tests import (
    degrees_of_freedom,
    find_grouping,
    statistic_tests,
)
from seqe_core.io.extract.computed.looks import one_test_each
from seqe_core.io.extract.computed.result import ComputedTests
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table


def from_statistics(table: Table, names: list[str], options: ReadOptions) -> ComputedTests:
    """Compute each row's p-value from its t statistic."""
    column = only(table, names, "t statistics", "column")
    reader, used = NumberReader(table, options.skip_invalid), {"statistic": column}
    statistics, df = reader.read(column), degrees_of_freedom(reader, options, used)
    is_z = df is None and (options.kind == "z" or is_named_z(table, column))
    tests = statistic_tests(statistics, df, quoted(column), options, is_z=is_z)
    sizes = numbers_named_as(table, experiments.SAMPLE_SIZE)
    amounts = NumberReader(table, True).read(sizes[0]) if sizes else df
    grouping = find_grouping(reader, options, used, amounts)
    settled = {"column": column, "kind": "z" if options.kind == "z" else "t"}
    return one_test_each(table, tests, replace(grouping, settled=settled), options)
