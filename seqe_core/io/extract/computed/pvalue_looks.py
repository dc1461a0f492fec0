"""Combines the p-values of each experiment's planned looks into one test."""

from seqe_core.base.file_facts import FileFacts
from seqe_core.base.text import quoted
from seqe_core.io.columns.names import read_name
from seqe_core.io.columns.samples import sample
from seqe_core.io.extract.computed import labels
from seqe_core.io.extract.computed.columns import MOST_SEARCHED, named
from seqe_core.io.extract.computed.looks import Design, RowTests, Series, one_test_each
from seqe_core.io.extract.computed.result import ComputedTests
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import ROW_NAME, Table
from seqe_core.stats.arrays import Floats


def from_looks(
    table: Table, column: str, pvalues: Floats, facts: FileFacts, options: ReadOptions
) -> ComputedTests:
    """Make one test of the rows of each experiment. `pvalues` has an entry for every row."""
    experiment = find_repeated_id(table, options, [column])
    names = naming_columns(table, options, experiment, [column]) if experiment else []
    series = Series.of(labels.keys_of(table, names)) if names else Series.single(table.n_rows)
    if names and not series.n_repeats:  # then the rows are the variants, of which the best counts
        names = names[:1]
        series = Series.of(labels.keys_of(table, names))
    design = Design(series=series, experiment=experiment, labels=names, facts=facts, roles={})
    tests = RowTests(test=f"the smallest {quoted(column)} of each", pvalues=pvalues)
    return one_test_each(table, tests, design, options)


def find_repeated_id(table: Table, options: ReadOptions, taken: list[str | None]) -> str | None:
    """Find the column that names the experiments, even if it names some of them several times."""
    found = labels.experiment_column(table, options, taken)
    if found:
        return found
    ids = [name for name in table.names[:MOST_SEARCHED] if read_name(name).is_id]
    ids = [name for name in ids if name not in (*taken, *named(table, labels.LOOK))]
    candidates = [name for name in ids if labels.is_label(table, name)]
    if ROW_NAME in candidates and sample(table, ROW_NAME).is_numeric:  # it only counts the rows
        candidates.remove(ROW_NAME)
    candidates = candidates or labels.text_columns(table, taken)
    # A team or a page has many experiments, so the finest label is taken.
    return max(
        candidates, key=lambda n: labels.n_distinct(labels.keys_of(table, [n])), default=None
    )


def naming_columns(
    table: Table, options: ReadOptions, experiment: str, taken: list[str | None]
) -> list[str]:
    """List the columns that together name a test: its experiment, variant and metric."""
    taken = [*taken, experiment]
    variants = [
        name for name in named(table, labels.ARMS[0], taken) if labels.is_label(table, name)
    ]
    return [experiment, *variants, *labels.metric_columns(table, options, [*taken, *variants])]
