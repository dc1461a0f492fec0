"""Turns a table into a stream: selects its tests, reads their values and puts them in order."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow.compute as pc

from seqe_core.base.notice import Notice, remedy
from seqe_core.base.text import listed, quoted, the_columns
from seqe_core.base.vocabulary.pvalue_names import read_name
from seqe_core.checks.rounding import find_rounding
from seqe_core.errors import InputError
from seqe_core.io.columns.candidates import find_candidates
from seqe_core.io.columns.cells import Values, interpret
from seqe_core.io.columns.invalid import INVALID, UNORDERED, skipped_notices
from seqe_core.io.columns.scales import Scale, in_percent, settle_scale
from seqe_core.io.extract.arrangement import Arrangement, arrange, sorted_ties_notice
from seqe_core.io.extract.computed.result import ComputedTests, describe_computation
from seqe_core.io.extract.matrix import LongTable
from seqe_core.io.extract.selection import Located, select_tests
from seqe_core.io.extract.signs import apply_signs
from seqe_core.io.identify.ranking import Proposal, choose_reading
from seqe_core.io.identify.unnamed import source_of_adjusted
from seqe_core.io.layouts.matching import with_conventions
from seqe_core.io.layouts.totals import find_total
from seqe_core.io.numbers import UNSAVED_FORMULA, Numbers, parse_numbers
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table
from seqe_core.notices.reading import ADJUSTED, COLUMN_GUESSED, WATCHED
from seqe_core.stats.arrays import Bools
from seqe_core.stream import KINDS, Stream, build_stream

_MERGED = "a part in another row's test"


@dataclass(frozen=True, eq=False)
class Reading:
    """A table with the stream that was read from it."""

    table: Table
    """For a matrix, the long table: one row per cell."""
    stream: Stream
    options: ReadOptions
    """With everything that was detected filled in. A kind that is only assumed stays None, so
    that a plan or a command made from these options does not pass the guess off as stated."""
    how: tuple[str, ...]
    order_label: str
    cluster_by: str | None = None
    """The column by which computed tests share data."""
    uses: Mapping[str, str] = field(default_factory=dict)
    """Each column of the file, with the use that the reader had for it beyond the options."""
    proposals: tuple[Proposal, ...] = ()
    """The ways to read the table. The first was followed."""


@dataclass(frozen=True, eq=False)
class _Column:
    """The located column, as it was understood."""

    cells: Values
    scale: Scale
    no_tests: dict[str, Bools]
    """The rows that the file's program marks as no tests, by reason."""
    read_as: str
    uses: dict[str, str]


def extract_stream(
    table: Table, options: ReadOptions, *, take_first: bool = False, auto: bool = False
) -> Reading:
    """Read the tests of a table as a stream.

    If several columns could hold the p-values, that is an error, unless `take_first` is set by a
    caller that shows the others. With `auto`, a table without p-values has its tests computed.
    """
    ranked = choose_reading(table, options, auto=auto, take_first=take_first)
    found = select_tests(table, ranked[0], options)
    if isinstance(found, Located) and options.looks:
        found = _combine_looks(found, options)
    if isinstance(found, Located):
        reading = _read_located(found, options)
    else:
        reading = _read_computed(found, options)
    uses = {name: reading.uses.get(name, "") for name in table.columns}
    return replace(reading, uses=uses, proposals=tuple(ranked))


def _read_located(found: Located, options: ReadOptions) -> Reading:
    table, column = found.table, _read_column(found, options)
    settled = {"id_column": found.id_column, "all_columns": found.is_matrix}
    options = _filled_in(table, options, **settled, **_settled(found, column, options))
    arrangement = arrange(table, options)
    stream = _build(found, column, arrangement)
    if stream.evidence.is_pvalue:
        total = find_total(table, found.match, stream, found.ids_from)
        stream = replace(stream, facts=replace(stream.facts, total=total))
        if found.match and not options.all_rows:
            stream = with_conventions(stream, found.match)
    how = f"Column {quoted(found.column)}, read as {column.read_as}."
    reading = Reading(table, stream, options, (how,), arrangement.label, uses=column.uses)
    return _completed(reading, arrangement, found.ids_from)


def _read_computed(tests: ComputedTests, options: ReadOptions) -> Reading:
    table, computation = tests.table, tests.computation
    ids = tests.id_column if tests.ids_from else ""
    options = _filled_in(table, options, **{"id_column": ids, **tests.settled})
    arrangement = arrange(table, options)
    values = parse_numbers(table.columns[tests.column]).values
    marked = {_MERGED: tests.merged, INVALID: tests.invalid, UNORDERED: arrangement.unordered}
    excluded = {reason: rows for reason, rows in marked.items() if rows is not None}
    kind, order = "e" if options.peeked else "p", arrangement.order
    stream = build_stream(values, kind, order=order, excluded={**excluded, **tests.untested})
    statistics = computation.statistics
    stream = replace(
        stream,
        written_values=None if statistics is None else statistics[stream.rows - 1],
        column=options.column or tests.column,
        kind=options.stream_kind,
        skipped={reason: rows for reason, rows in stream.skipped.items() if reason != _MERGED},
        notices=(*tests.notices, *skipped_notices(table, stream.skipped)),
        facts=replace(tests.facts, found_clusters=options.relation is None),
        computation=computation,
    )
    how = (*tests.how, f"{describe_computation(computation)}.")
    reading = Reading(table, stream, options, how, arrangement.label, tests.cluster_by, tests.uses)
    return _completed(reading, arrangement, tests.ids_from)


def _filled_in(table: Table, options: ReadOptions, **settled: Any) -> ReadOptions:
    order_by = None if options.order_by is None else table.find(options.order_by, "order_by")
    return replace(options, sheet=table.sheet, order_by=order_by, **settled)


def _completed(reading: Reading, arrangement: Arrangement, ids_from: str) -> Reading:
    """Add what all readings have alike: their IDs, their order, and what their table says."""
    table, stream, options = reading.table, reading.stream, reading.options
    ids = table.text(ids_from).combine_chunks() if ids_from else None
    if ids is not None and table.sheets:
        ids = pc.if_else(pc.equal(ids, UNSAVED_FORMULA), "", ids)
    notices = [*table.notices, *stream.notices, *sorted_ties_notice(arrangement, stream)]
    watched = [name for sign in stream.facts.signs if sign.watched for name in sign.columns]
    if watched and stream.evidence.is_pvalue and not options.looks:
        notices.append(WATCHED(columns=listed(watched, 2)))
    facts = replace(stream.facts, stated_order=arrangement.stated)
    named = f"column {quoted(options.id_column)}" if options.id_column else "row numbers"
    named += ", joined to the name of the column" if isinstance(table, LongTable) else ""
    return replace(
        reading,
        stream=replace(stream, source_ids=ids, notices=tuple(notices), facts=facts),
        how=(*table.how, *reading.how, f"Tested in {arrangement.label}.", f"IDs: {named}."),
    )


def _combine_looks(found: Located, options: ReadOptions) -> ComputedTests:
    """Read the p-values of all looks, and make one test of those that belong together."""
    from seqe_core.io.extract.computed.pvalue_looks import from_looks

    column = _read_column(found, options)
    looks = _build(found, column, Arrangement("file order"))
    if not looks.evidence.is_pvalue or found.is_matrix:
        raise InputError("Looks can be combined for one column of p-values only.", setting="looks")
    pvalues = np.full(found.table.n_rows, np.nan)
    # Once multiplied, the values no longer show how they were rounded.
    correction = find_rounding(looks).correction(None)
    pvalues[looks.rows - 1] = (
        correction.raised(looks.values, looks.rows) if correction else looks.values
    )
    tests = from_looks(found.table, found.column, pvalues, found.facts, options)
    settled, uses = _settled(found, column, options), {**tests.uses, **column.uses}
    return replace(tests, notices=looks.notices, settled=settled, uses=uses)


def count_usable_pvalues(table: Table, column: str) -> int:
    values = parse_numbers(table.columns[column]).values
    return int(np.count_nonzero((values >= 0) & (values <= 1)))


def _settled(found: Located, column: _Column, options: ReadOptions) -> dict[str, object]:
    kind = options.kind or (None if column.scale.is_assumed else column.scale.kind)
    return {"column": found.column, "kind": kind}


def _read_column(found: Located, options: ReadOptions) -> _Column:
    table, name, match = found.table, found.column, found.match
    numbers, uses = parse_numbers(table.columns[name]), dict(found.uses)
    details = [found.remark, "with decimal commas" if numbers.decimal_comma else ""]
    if not found.is_matrix:  # the cells of a matrix have their signs by now
        numbers, sign_column = apply_signs(table, name, numbers)
        if sign_column:
            details.append(f"with the signs in {quoted(sign_column)}")
            uses[sign_column] = "The signs < and >"
    no_tests = match.no_tests() if match and not options.all_rows else {}
    for rows in no_tests.values():  # whatever a program writes there is no fault
        values = np.where(rows, np.nan, numbers.values)
        numbers = replace(numbers, values=values, unreadable=numbers.unreadable & ~rows)
    scale = _find_scale(found, numbers, options.kind)
    if scale.kind == "one-minus-p" and in_percent(numbers.values):
        numbers = replace(numbers, values=numbers.values / 100)
        details.insert(0, "in percent")
    if scale.columns:
        details.append(f"as borne out by {the_columns(scale.columns)}")
    elif match and not options.kind and match.log_kind(name) == scale.kind:
        details.append(f"as borne out by the layout of {match.layout.program}")
    kind = KINDS[scale.kind]
    tested = table.value_columns if isinstance(table, LongTable) else [name]
    uses |= dict.fromkeys(scale.columns, "Checking the scale") | dict.fromkeys(tested, "The tests")
    cells = interpret(table, name, numbers, kind, options.skip_invalid)
    return _Column(cells, scale, no_tests, ", ".join(filter(None, [kind.label, *details])), uses)


def _find_scale(found: Located, numbers: Numbers, stated: str | None) -> Scale:
    def settle(kind: str | None) -> Scale:
        table, column, header = found.table, found.column, found.header
        return settle_scale(table, column, numbers, kind, name=header, chosen=found.is_certain)

    if stated is None and found.match and (kind := found.match.log_kind(found.column)):
        # The layout counts unless the file's own numbers contradict it.
        scale = settle(kind)
        if not scale.notices and KINDS[kind].out_of_range(numbers.values).mean() < 0.05:
            return scale
    return settle(stated)


def _build(found: Located, column: _Column, arrangement: Arrangement) -> Stream:
    cells, scale = column.cells, column.scale
    excluded = {**column.no_tests, INVALID: cells.invalid}
    if arrangement.unordered is not None:
        excluded[UNORDERED] = arrangement.unordered & ~np.isnan(cells.values)
    stream = build_stream(cells.values, scale.kind, order=arrangement.order, excluded=excluded)
    # A column that the file bears out is no guess.
    notices = [n for n in found.notices if not (scale.columns and n.code == COLUMN_GUESSED.code)]
    notices += [*scale.notices, *(_adjusted_notice(found) if stream.evidence.is_pvalue else ())]
    notices += skipped_notices(found.table, stream.skipped, mainly_large=cells.invalid_are_large)
    return replace(
        stream,
        column=found.column if found.table.has_header else None,
        n_censored=int(np.count_nonzero(cells.censored[stream.rows - 1])),
        notices=tuple(notices),
        facts=found.facts,
    )


def _adjusted_notice(found: Located) -> list[Notice]:
    # A program may call a p-value adjusted that is only corrected within its own row.
    is_known = found.match and found.column in found.match.pvalue_columns()
    if is_known or not read_name(found.header).adjusted:
        return []
    named = find_candidates(found.table)
    raw = [name for name in named.names if named.by_name and not read_name(name).adjusted][:3]
    names = raw or filter(None, [source_of_adjusted(found.table, found.column)])
    steps = (remedy(f"Use {quoted(name)}", column=name) for name in names)
    return [ADJUSTED(*steps, column=quoted(found.header))]
