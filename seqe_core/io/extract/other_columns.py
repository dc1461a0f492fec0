"""Adds to a reading what the file's other columns say about its tests."""

from dataclasses import replace

import numpy as np

from seqe_core.base.text import quoted
from seqe_core.checks.zero_evidence import judge_zeros
from seqe_core.errors import InputError
from seqe_core.io.columns.context import TableContext
from seqe_core.io.columns.labels import LABEL_ROLES
from seqe_core.io.extract.reading import Reading
from seqe_core.io.extract.thresholds import with_thresholds
from seqe_core.io.extract.timing import describe_relation, unused_columns, with_relation
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table
from seqe_core.notices import own_rules
from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stats.dependence import Relation
from seqe_core.stream import Stream, ZeroEvidence

_ENOUGH_WEAK_RESULTS = 5


def with_other_columns(reading: Reading) -> Reading:
    """Add when each result is known, and the effects, groups and statistics that checks read."""
    table, options = reading.table, reading.options
    context = TableContext(table, options.column, reading.stream.facts.effect_column)
    if computation := reading.stream.computation:
        numbers = [name for role, name in computation.columns.items() if role not in LABEL_ROLES]
        context = replace(context, value_column=None, numbers_tested=numbers)
    stream, how = replace(reading.stream, context=context), reading.how
    if stream.zero_evidence is None and not stream.computation:
        stream = replace(stream, zero_evidence=find_zero_evidence(table, stream, options.column))
    relation = options.relation or Relation.CLUSTER
    if name := getattr(options, relation.option) or reading.cluster_by:
        stream = with_relation(stream, table, relation, table.find(name, relation.option), options)
        how += (describe_relation(stream),)
    if reading.cluster_by and not stream.is_clustered:
        stream = stream.with_notices(own_rules.SHARED_DATA())
    stream = with_thresholds(stream, table, options)
    if options.evalue_column is not None:
        column = table.find(options.evalue_column, "evalue_column")
        evalues = _read_evalues(table, column, stream, options)
        stream = with_evalues(stream, evalues, is_shuffled=options.shuffle is not None)
        how += (f"Your e-values: column {quoted(column)}.",)
    return replace(reading, stream=stream.with_notices(*unused_columns(stream, table)), how=how)


def with_evalues(stream: Stream, evalues: Floats, *, is_shuffled: bool = False) -> Stream:
    """Put the user's e-values, one for each source row, beside the stream's p-values."""
    if not stream.evidence.is_pvalue:
        raise InputError(
            f"Your own e-values go beside p-values, not beside {stream.value_label}s. To analyse "
            'them alone, read their column with the kind "e".',
            setting="evalue_column",
        )
    weak = evalues[stream.rows[stream.values > 0.5] - 1]
    if len(weak) >= _ENOUGH_WEAK_RESULTS and weak.min() >= 1 < np.median(weak):
        notice = own_rules.EVALUES_NEVER_LOSE(n=len(weak))
    else:
        notice = own_rules.SHUFFLED_EVALUES() if is_shuffled else own_rules.OWN_EVALUES()
    return replace(stream, given_evalues=evalues).with_notices(notice)


def _read_evalues(table: Table, column: str, stream: Stream, options: ReadOptions) -> Floats:
    if column == stream.column or options.looks or options.all_columns:
        raise InputError(
            "Your own e-values need a column of their own, with one beside each test's p-value.",
            setting="evalue_column",
        )
    numbers, positions = parse_numbers(table.columns[column]), stream.rows - 1
    # ">1000" understates an e-value, which is safe; "<0.01" overstates it.
    if len(bad := positions[(~(numbers.values >= 0) | numbers.below)[positions]]):
        raise InputError(
            f"{table.show_cell(int(bad.min()), column)} is no e-value. Every test "
            "needs one from 0 up; write 1 where you made no bet.",
            setting="evalue_column",
        )
    return numbers.values


def find_zero_evidence(table: Table, stream: Stream, column: str | None) -> ZeroEvidence | None:
    """Check the zeros of `stream`, which was read from `column`, against their own rows."""

    def read(name: str, rows: Ints) -> Floats:
        return parse_numbers(table.columns[name].take(rows - 1)).values

    return judge_zeros(stream, [name for name in table.columns if name != column], read)
