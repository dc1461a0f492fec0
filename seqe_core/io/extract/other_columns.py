"""Adds to a reading what the file's other columns say about its tests."""

from dataclasses import replace

from seqe_core.base.notice import Notice
from seqe_core.io.columns.context import TableContext
from seqe_core.io.extract.computed.labels import LABEL_ROLES
from seqe_core.io.extract.reading import Reading
from seqe_core.io.extract.thresholds import with_thresholds
from seqe_core.io.extract.timing import describe_relation, unused_columns, with_relation
from seqe_core.io.extract.zeros import find_zero_evidence
from seqe_core.stats.dependence import Relation

_SHARED_DATA = Notice(
    "dependent",
    "The tests of one experiment share their data",
    "They would be taken as clusters, but another column was named to relate the tests.",
    "caution",
    "the tests are independent",
)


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
    if relation := options.relation:
        column = table.find(getattr(options, relation.option), relation.option)
        stream = with_relation(stream, table, relation, column, options)
        how += (describe_relation(stream),)
    elif reading.cluster_by:
        stream = with_relation(stream, table, Relation.CLUSTER, reading.cluster_by, options)
        how += (describe_relation(stream),)
    if reading.cluster_by and not stream.is_clustered:
        stream = replace(stream, notices=(*stream.notices, _SHARED_DATA))
    stream = with_thresholds(stream, table, options)
    stream = replace(stream, notices=(*stream.notices, *unused_columns(stream, table)))
    return replace(reading, stream=stream, how=how)
