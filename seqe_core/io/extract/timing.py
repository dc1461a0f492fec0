"""How tests relate in time: clusters, batches, decision times and lags, each named by a column.

All four come down to one thing for a path: the row after which each result is known.
"""

import re
from dataclasses import replace

import numpy as np

from seqe_core.base.notice import Notice, remedy
from seqe_core.base.text import counted, listed, quoted
from seqe_core.errors import InputError
from seqe_core.io.columns.context import label_codes
from seqe_core.io.extract.order import sort_keys
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Bools, Floats, Ints
from seqe_core.stats.dependence import Relation
from seqe_core.stream import Stream

# The names that the R package onlineFDR gives its columns.
_USUAL_NAMES = {
    Relation.BATCH: (re.compile("batch"), "batches"),
    Relation.FINISH: (re.compile(r"decision[._ ]?times?"), "decision times"),
    Relation.LAG: (re.compile("lags?"), "lags"),
}


def with_relation(
    stream: Stream, table: Table, relation: Relation, column: str, options: ReadOptions
) -> Stream:
    if stream.kind == "knockoff":
        raise InputError(
            "Knockoff statistics have their own order and allow for dependence already, so they "
            "take no clusters, batches or delays.",
            setting=relation.option,
        )
    if column == stream.column:
        raise InputError(
            f"This must be known before the results, so {quoted(column)} cannot say it.",
            setting=relation.option,
        )
    stream = replace(stream, relation=relation, relation_column=column)
    if relation in (Relation.CLUSTER, Relation.BATCH):
        return _gathered(stream, table, column)
    if options.shuffle is not None:
        raise InputError(
            "Delays refer to the tests' own order, so they cannot be shuffled.", setting="shuffle"
        )
    return replace(stream, known_at=_known_at(stream, table, column, options))


def _gathered(stream: Stream, table: Table, column: str) -> Stream:
    labels = label_codes(table.columns[column])[stream.rows - 1]
    if n_unlabelled := int(np.count_nonzero(labels < 0)):
        labels[labels < 0] = -1 - np.arange(n_unlabelled)
        message = (
            f"{counted(n_unlabelled, 'test has', 'tests have')} no value in {quoted(column)}. "
            f"Each counts as a {stream.relation} of its own, independent of all others."
        )
        notice = Notice("unlabelled", f"Some tests belong to no {stream.relation}", message, "note")
        stream = replace(stream, notices=(*stream.notices, notice))
    return stream.gathered(labels)


def _known_at(stream: Stream, table: Table, column: str, options: ReadOptions) -> Ints:
    assert stream.relation
    setting, n = stream.relation.option, len(stream)

    def refuse(bad: Bools, problem: str) -> None:
        if bad.any():
            row = int(stream.rows[bad.argmax()]) - 1
            cell = table.text(column, slice(row, row + 1))[0].as_py()
            message = f"{table.locate(row)}, column {quoted(column)}: {quoted(cell)} {problem}."
            raise InputError(message, setting=setting)

    found = sort_keys(table, column, options.date_order)
    values = found.keys[stream.rows - 1]
    if found.read_as == "dates" and stream.relation is Relation.FINISH:
        refuse(np.isnan(values), "is not a date")
        starts = _start_dates(stream, table, options)
        refuse(values < starts, "is before the test's own start")
        # A test that starts on the day of a result is taken not to know it yet.
        return np.searchsorted(starts, values, side="right") - 1

    is_count = np.isfinite(values) & (found.read_as == "numbers")
    is_count[is_count] = (values[is_count] >= 0) & (values[is_count] % 1 == 0)
    refuse(~is_count, "is not a whole number of tests")
    # In file order the numbers count rows, the skipped ones too.
    numbers = stream.rows if options.order_by is None else np.arange(1, n + 1)
    if stream.relation is Relation.FINISH:
        refuse(values < numbers, "is before the test's own number")
        beyond = values >= (table.n_rows if options.order_by is None else n) + 1
        return np.searchsorted(numbers, values, side="right") - 1 + beyond
    earliest = np.maximum(numbers - values, 1)
    refuse(np.diff(earliest, prepend=1) < 0, "is too large: a lag may rise by at most 1 a row")
    return np.searchsorted(earliest, numbers, side="right") - 1


def _start_dates(stream: Stream, table: Table, options: ReadOptions) -> Floats:
    if options.order_by is not None and not options.descending:
        found = sort_keys(table, options.order_by, options.date_order)
        if found.read_as == "dates":
            return found.keys[stream.rows - 1]
    raise InputError(
        "Dates of results need the dates on which the tests started. Order the tests by those.",
        setting="order_by",
    )


def describe_relation(stream: Stream) -> str:
    column = quoted(stream.relation_column)
    if stream.batches is None:
        what = "Lags" if stream.relation is Relation.LAG else "The times of the results"
        return f"{what}: column {column}. A threshold uses only the results known by then."
    sizes = stream.batches.sizes
    names = ("cluster", "clusters") if stream.is_clustered else ("batch", "batches")
    return (
        f"{counted(len(sizes), *names)} by {column}, of at most "
        f"{counted(int(sizes.max()), 'test')}, each gathered at its first row."
    )


def unused_columns(stream: Stream, table: Table) -> list[Notice]:
    """Columns that say when results were known, but that the analysis does not read."""
    unused = {
        column: remedy(f"Use the {what}", **{relation.option: column})
        for column in (table.names if stream.kind == "p" else ())
        for relation, (pattern, what) in _USUAL_NAMES.items()
        if pattern.fullmatch(column.lower()) and column != stream.relation_column
    }
    found = []
    lags = next((column for column in unused if column.lower() == "lags"), None)
    if lags and not stream.is_clustered and (sort_keys(table, lags).keys > 0).any():
        message = "Lags say that each test may depend on that many tests before it."
        title, condition = "The file states that tests overlap", "the tests are independent"
        found.append(Notice("dependent", title, message, "caution", condition, (unused.pop(lags),)))
    if unused:
        title = f"Not used: {listed(unused)}"
        if stream.relation:
            message = f"Only {quoted(stream.relation_column)} says when results are known."
        else:
            message = (
                "Such a column says when results were known. Without it, each threshold takes all "
                "earlier results as known."
            )
        ways = () if stream.relation else tuple(unused.values())
        found.append(Notice("unused-column", title, message, "note", remedies=ways))
    return found
