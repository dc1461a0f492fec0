"""Table → stream: interpret the chosen column, and put the rows in test order."""

from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np

from seqe_core.errors import InputError, counted, quoted
from seqe_core.io.columns import choose_column, detect_id_column, detect_kind
from seqe_core.io.names import read_name
from seqe_core.io.numbers import Numbers, parse_numbers
from seqe_core.io.options import ReadOptions
from seqe_core.io.order import sort_keys
from seqe_core.io.table import Table
from seqe_core.notice import Notice
from seqe_core.stats.arrays import Bools, Floats, Ints
from seqe_core.stream import KINDS, Stream, build_stream

_INVALID = "an invalid value"
_UNORDERED = "no order value"
# For each kind: which limit says "weaker than this", and the value with no evidence at all.
_WEAK_LIMITS = {
    "p": ("above", 1),
    "log10": ("above", 0),
    "neglog10": ("below", 0),
    "e": ("below", 0),
}


@dataclass(frozen=True, eq=False)
class Reading:
    """A table with the stream that was read from it."""

    table: Table
    stream: Stream
    options: ReadOptions
    """With everything that was detected filled in."""
    how: tuple[str, ...]
    order_label: str


def extract_stream(table: Table, options: ReadOptions, *, take_first: bool = False) -> Reading:
    """`take_first` picks the best of several p-value columns, for a caller that shows the rest."""
    notices = list(table.notices)
    if options.column is not None:
        column = table.find(options.column, "column")
    else:
        candidates = choose_column(table, options.kind, take_first=take_first)
        column = candidates.names[0]
        if not candidates.by_name and len(table.names) > 1:
            notices.append(_guessed_notice(column))
    numbers = parse_numbers(table.columns[column])
    kind = options.kind or detect_kind(column, numbers.values)
    values, censored, invalid = _interpret(table, column, numbers, kind, options.skip_invalid)

    order_by = None if options.order_by is None else table.find(options.order_by, "order_by")
    id_column = detect_id_column(table, column) if options.id_column is None else options.id_column
    id_column = table.find(id_column, "id_column") if id_column else ""
    options = replace(
        options, column=column, kind=kind, order_by=order_by, id_column=id_column, sheet=table.sheet
    )
    order, unordered, order_label = _arrange(table, options)
    excluded = {_INVALID: invalid, _UNORDERED: unordered & ~np.isnan(values)}
    stream = build_stream(values, kind, order=order, excluded=excluded)

    if read_name(column).adjusted and stream.kind == "p":
        notices.append(_adjusted_notice(column))
    notices += [
        _skipped_notice(why, rows) for why, rows in stream.skipped.items() if why in excluded
    ]
    stream = replace(
        stream,
        source_ids=table.text(id_column).combine_chunks() if id_column else None,
        column=column if table.has_header else None,
        n_censored=int(np.count_nonzero(censored[stream.rows - 1])),
        notices=tuple(notices),
    )
    commas = ", with decimal commas" if numbers.decimal_comma else ""
    how = (
        *table.how,
        f"Column {quoted(column)}, read as {KINDS[kind].label}{commas}.",
        f"Tested in {order_label}.",
        f"IDs: {f'column {quoted(id_column)}' if id_column else 'row numbers'}.",
    )
    return Reading(table, stream, options, how, order_label)


def count_usable_pvalues(table: Table, column: str) -> int:
    values = parse_numbers(table.columns[column]).values
    return int(np.count_nonzero((values >= 0) & (values <= 1)))


def _refuse_cells(table: Table, column: str, bad: Bools, problem: str) -> NoReturn:
    """`problem` describes the first of the `bad` rows."""
    first, n_bad = int(bad.argmax()), int(bad.sum())
    cell = table.text(column, slice(first, first + 1))[0].as_py()
    more = f" It is the first of {n_bad:,} invalid rows." if n_bad > 1 else ""
    raise InputError(
        f"{table.locate(first)}, column {quoted(column)}: {quoted(cell)} {problem}.{more} "
        "Correct the file, choose another column, or skip such rows.",
        setting="skip_invalid",
    )


def _interpret(
    table: Table, column: str, numbers: Numbers, kind: str, skip_invalid: bool
) -> tuple[Floats, Bools, Bools]:
    """The values, which of them were censored, and which rows are invalid."""
    values, unreadable = numbers.values, numbers.unreadable
    censored = numbers.below | numbers.above
    out_of_range = KINDS[kind].out_of_range(values)
    if kind in _WEAK_LIMITS:
        side, no_evidence = _WEAK_LIMITS[kind]
        values[getattr(numbers, side) | numbers.not_significant] = no_evidence
        unreadable, censored = (
            unreadable & ~numbers.not_significant,
            censored | numbers.not_significant,
        )
    else:
        unreadable = unreadable | censored

    problems = [
        (unreadable, "is not a number"),
        (out_of_range, f"is out of range: {KINDS[kind].rule}"),
    ]
    if table.misshapen is not None:
        problems.insert(0, (table.misshapen, "is in a row whose cells do not match the header"))
    invalid = np.logical_or.reduce([bad for bad, _ in problems])
    if invalid.any() and not skip_invalid:
        problem = next(text for bad, text in problems if bad[invalid.argmax()])
        _refuse_cells(table, column, invalid, problem)
    values[invalid] = np.nan
    return values, censored, invalid


def _arrange(table: Table, options: ReadOptions) -> tuple[Ints | None, Bools, str]:
    """The source positions in test order, the rows that have no place in it, and its name."""
    nowhere = np.zeros(table.n_rows, dtype=bool)
    if options.kind == "knockoff":
        if options.order_by is not None or options.shuffle is not None:
            raise InputError(
                "Knockoff statistics are tested in order of their absolute size, so no other "
                "order can be set.",
                setting="shuffle" if options.order_by is None else "order_by",
            )
        return None, nowhere, "descending order of absolute size"
    if options.shuffle is not None:
        # Raw bits stay the same across NumPy versions; `permutation` makes no such promise.
        lots = np.random.PCG64(options.shuffle).random_raw(table.n_rows)
        return np.argsort(lots, kind="stable"), nowhere, f"random order (seed {options.shuffle})"
    if options.order_by is None:
        return None, nowhere, "file order"
    if options.order_by == options.column:
        raise InputError(
            f"Tests sorted by their own results ({quoted(options.column)}) have no guarantee. "
            "Order by something that was known before the results.",
            setting="order_by",
        )
    found = sort_keys(table, options.order_by, options.date_order)
    if found.unreadable.any() and not options.skip_invalid:
        problem = f"cannot be read like the column's other {found.read_as}"
        _refuse_cells(table, options.order_by, found.unreadable, problem)
    order = np.argsort(-found.keys if options.descending else found.keys, kind="stable")
    direction = "descending" if options.descending else "ascending"
    label = f"{direction} order of {quoted(options.order_by)} (read as {found.read_as})"
    return order, np.isnan(found.keys), label


def _guessed_notice(column: str) -> Notice:
    return Notice(
        "column-guessed",
        "The column was guessed",
        f"No column is named for what it holds, so {quoted(column)} was taken because its values "
        "fit. If it holds something else, the claim means nothing. Choose the column to confirm.",
    )


def _adjusted_notice(column: str) -> Notice:
    return Notice(
        "adjusted",
        "These p-values look adjusted",
        f"The column {quoted(column)} seems to be corrected for multiple testing. Adjusted values "
        "depend on all other tests, later ones too, so the guarantee is not proven for them, and "
        "they lose discoveries. Use the raw p-values.",
    )


def _skipped_notice(reason: str, rows: Ints) -> Notice:
    shown = ", ".join(map(str, rows[:10].tolist())) + (", …" if len(rows) > 10 else "")
    return Notice(
        "invalid-rows" if reason == _INVALID else "missing-order",
        f"Rows with {reason} were skipped",
        f"{counted(len(rows), 'row')} with {reason} {'was' if len(rows) == 1 else 'were'} left "
        f"out (row {shown}). The claim covers the others, and stands if the gap has nothing to do "
        "with the results. Complete the file to include them.",
    )
