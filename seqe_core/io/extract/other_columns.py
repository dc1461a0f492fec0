"""Adds to a reading what the file's other columns say about its tests."""

from dataclasses import replace

from seqe_core.io.columns.context import TableContext
from seqe_core.io.extract.reading import Reading
from seqe_core.io.extract.timing import describe_relation, unused_columns, with_relation
from seqe_core.io.extract.zeros import find_zero_evidence


def with_other_columns(reading: Reading) -> Reading:
    """Add when each result is known, and the effects, groups and statistics that checks read."""
    table, options = reading.table, reading.options
    context = TableContext(table, options.column, reading.stream.facts.effect_column)
    stream, how = replace(reading.stream, context=context), reading.how
    if stream.zero_evidence is None:
        stream = replace(stream, zero_evidence=find_zero_evidence(table, stream, options.column))
    if relation := options.relation:
        column = table.find(getattr(options, relation.option), relation.option)
        stream = with_relation(stream, table, relation, column, options)
        how += (describe_relation(stream),)
    stream = replace(stream, notices=(*stream.notices, *unused_columns(stream, table)))
    return replace(reading, stream=stream, how=how)
