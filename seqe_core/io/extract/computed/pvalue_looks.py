"""Combines the p-values of each experiment's planned looks into one test."""

from seqe_core.base.file_facts import FileFacts
from seqe_core.base.text import quoted
from seqe_core.io.columns.labels import keys_of, naming_columns
from seqe_core.io.extract.computed.looks import RowGrouping, RowTests, one_test_each
from seqe_core.io.extract.computed.result import ComputedTests
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Floats
from seqe_core.stats.series import Series


def from_looks(
    table: Table, column: str, pvalues: Floats, facts: FileFacts, options: ReadOptions
) -> ComputedTests:
    """Make one test of the rows of each experiment. `pvalues` has an entry for every row."""
    names = naming_columns(table, options, [column])
    if not Series.of(keys_of(table, names)).n_repeats:
        names = names[:1]  # the rows are then the variants, of which the best counts
    series = Series.of(keys_of(table, names)) if names else Series.single(table.n_rows)
    grouping = RowGrouping(series=series, labels=names, is_clustered=bool(names), facts=facts)
    tests = RowTests(test=f"the smallest {quoted(column)} of each", pvalues=pvalues)
    return one_test_each(table, tests, grouping, options)
