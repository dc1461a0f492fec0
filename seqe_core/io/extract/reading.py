"""Table → stream: interpret the chosen column, and put the rows in test order."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seqe_core.base.notice import Notice, remedy
from seqe_core.base.text import counted, quoted
from seqe_core.errors import InputError
from seqe_core.io.columns import roles
from seqe_core.io.columns.candidates import choose_column, detect_id_column, find_candidates
from seqe_core.io.columns.matrix_columns import is_matrix
from seqe_core.io.columns.names import read_name
from seqe_core.io.columns.scales import in_percent, settle_scale
from seqe_core.io.extract import matrix
from seqe_core.io.extract.cells import interpret, unsaved_formulas
from seqe_core.io.extract.invalid import INVALID, UNORDERED, refuse_cells, skipped_notice
from seqe_core.io.extract.order import sort_keys
from seqe_core.io.extract.signs import apply_signs
from seqe_core.io.numbers import UNSAVED_FORMULA, parse_numbers
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Bools, Ints
from seqe_core.stream import KINDS, Stream, build_stream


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


def extract_stream(table: Table, options: ReadOptions, *, take_first: bool = False) -> Reading:
    """`take_first` picks the best of several p-value columns, for a caller that shows the rest."""
    doubts: list[Notice] = []
    if options.all_columns:
        table = long_table = matrix.unroll(table, options)
        column, header = matrix.VALUE, _common_header(long_table.value_columns)
        id_column, ids_from = long_table.label_column, matrix.ID
    else:
        column, doubts = _find_column(table, options, take_first)
        header = column
        id_column = ids_from = _find_id_column(table, options, column)

    numbers, sign_column = parse_numbers(table.columns[column]), None
    if not options.all_columns:  # a matrix has its signs by now
        numbers, sign_column = apply_signs(table, column, numbers)
    chosen = options.column is not None
    scale = settle_scale(table, column, numbers, options.kind, name=header, chosen=chosen)
    kind = KINDS[scale.kind]
    if percent := scale.kind == "one-minus-p" and in_percent(numbers.values):
        numbers = replace(numbers, values=numbers.values / 100)
    found = interpret(table, column, numbers, kind, options.skip_invalid)

    options = replace(
        options,
        column=column,
        kind=options.kind or (None if scale.is_assumed else scale.kind),
        order_by=None if options.order_by is None else table.find(options.order_by, "order_by"),
        id_column=id_column,
        sheet=table.sheet,
    )
    order, unordered, order_label = _arrange(table, options)
    excluded = {INVALID: found.invalid, UNORDERED: unordered & ~np.isnan(found.values)}
    stream = build_stream(found.values, scale.kind, order=order, excluded=excluded)

    if scale.shown_by:  # the file bears the column out
        doubts = [notice for notice in doubts if notice.code != "column-guessed"]
    notices = [*table.notices, *doubts, *scale.notices]
    if read_name(header).adjusted and stream.kind == "p":
        notices.append(_adjusted_notice(table, header))
    notices += [
        skipped_notice(why, rows, mainly_large=found.invalid_are_large)
        for why, rows in stream.skipped.items()
        if why in excluded
    ]
    stream = replace(
        stream,
        source_ids=_ids(table, ids_from) if ids_from else None,
        column=column if table.has_header else None,
        n_censored=int(np.count_nonzero(found.censored[stream.rows - 1])),
        notices=tuple(notices),
    )
    details = [
        *(["in percent"] if percent else []),
        *(["with decimal commas"] if numbers.decimal_comma else []),
        *([f"with the signs in {quoted(sign_column)}"] if sign_column else []),
        *([f"as borne out by {scale.shown_by}"] if scale.shown_by else []),
    ]
    ids = f"column {quoted(id_column)}" if id_column else "row numbers"
    how = (
        *table.how,
        f"Column {quoted(column)}, read as {', '.join([kind.label, *details])}.",
        f"Tested in {order_label}.",
        f"IDs: {ids}{', joined to the name of the column' if options.all_columns else ''}.",
    )
    return Reading(table, stream, options, how, order_label)


def count_usable_pvalues(table: Table, column: str) -> int:
    values = parse_numbers(table.columns[column]).values
    return int(np.count_nonzero((values >= 0) & (values <= 1)))


def _common_header(names: list[str]) -> str:
    """A header that speaks for the whole matrix. Mixed scales are refused."""
    scales = {(hints.logarithm, hints.base) for hints in map(read_name, names) if hints.is_p}
    if not all(read_name(name).is_p for name in names):
        return matrix.VALUE
    if len(scales) > 1:
        raise InputError(
            "The columns of this matrix are named for different scales. Convert them to one, or "
            "analyse one column.",
            setting="all_columns",
        )
    return names[0]


def _find_column(table: Table, options: ReadOptions, take_first: bool) -> tuple[str, list[Notice]]:
    if options.column is not None:
        return table.find(options.column, "column"), []
    candidates = choose_column(table, options.kind, take_first=take_first)
    column = candidates.names[0]
    if not candidates.by_name and len(table.columns) > 1:
        return column, [_guessed_notice(column)]
    if roles.is_side_test(column):
        return column, [_side_test_notice(column)]
    if len(candidates.names) > 1 and is_matrix(table, options.kind):
        return column, [_matrix_notice(column, len(candidates.names))]
    return column, []


def _find_id_column(table: Table, options: ReadOptions, column: str) -> str:
    name = detect_id_column(table, column) if options.id_column is None else options.id_column
    return table.find(name, "id_column") if name else ""


def _ids(table: Table, name: str) -> pa.Array:
    ids = table.text(name).combine_chunks()
    return pc.if_else(pc.equal(ids, UNSAVED_FORMULA), "", ids) if table.sheets else ids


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
    unsaved_formulas(table, options.order_by, options.skip_invalid)
    found = sort_keys(table, options.order_by, options.date_order)
    if found.unreadable.any() and not options.skip_invalid:
        problem = f"cannot be read like the column's other {found.read_as}"
        refuse_cells(table, options.order_by, found.unreadable, problem)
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
        condition=f"the column {quoted(column)} holds the results of the tests",
        remedies=(remedy("It is the right column", column=column),),
    )


def _side_test_notice(column: str) -> Notice:
    return Notice(
        "side-test",
        "This column looks like a side check",
        f"The column {quoted(column)} is named like a check on the data or the model, and no "
        "other holds raw p-values. Choose the column to confirm that these are the tests meant.",
        condition=f"the column {quoted(column)} holds the tests of interest",
        remedies=(remedy("It is the right column", column=column),),
    )


def _matrix_notice(column: str, n_columns: int) -> Notice:
    return Notice(
        "matrix",
        "This looks like a matrix of p-values",
        f"The claim covers {quoted(column)} only, one of {counted(n_columns, 'column')} of "
        "p-values. To make one claim about them all, analyse all columns.",
        "note",
        remedies=(remedy("Analyse all columns", all_columns=True),),
    )


def _adjusted_notice(table: Table, column: str) -> Notice:
    candidates = find_candidates(table)
    raw = [name for name in candidates.names if candidates.by_name and not read_name(name).adjusted]
    return Notice(
        "adjusted",
        "These p-values look adjusted",
        f"The column {quoted(column)} seems to be corrected for multiple testing. Adjusted values "
        "depend on all other tests, later ones too, so the guarantee is not proven for them, and "
        "they lose discoveries. Use the raw p-values.",
        condition=f"the adjusted values in {quoted(column)} are valid given the earlier ones",
        remedies=tuple(remedy(f"Use {quoted(name)}", column=name) for name in raw[:3]),
    )
