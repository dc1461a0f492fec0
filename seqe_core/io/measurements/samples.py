"""Finds a table's samples, in its columns or its rows, with the group and block of each."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from seqe_core.base.text import joined, listed, quoted
from seqe_core.errors import InputError
from seqe_core.io.columns.candidates import numeric_columns
from seqe_core.io.columns.spelling import plain_name
from seqe_core.io.measurements.measures import columns_of_one_measure, without_covariates
from seqe_core.io.measurements.sample_columns import (
    MOST_GROUPS,
    block_columns,
    choose_label_column,
    is_named_as_label,
    label_columns,
    labels_in,
    match_sheet,
    rows_of,
    sample_key,
)
from seqe_core.io.measurements.sample_names import groups_in_names
from seqe_core.io.numbers import is_number
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import ROW_NAME, Table

_NAMES_SAMPLES = re.compile(r"((sample|subject|patient|animal|mouse|participant) ?)?(id|no|nr)?")
_MOST_NAME_COLUMNS = 5
_BY_NAMES = "the names of the samples"


@dataclass(frozen=True, kw_only=True)
class Samples:
    """The samples of a table. The lists have one entry for each, with "" where it has none."""

    columns: list[str]
    """The columns of measurements: the samples, or else the features."""
    in_rows: bool
    labels: list[str]
    origin: str
    """Where the labels come from, to follow the word "by"."""
    label_column: str | None = None
    blocks: Sequence[tuple[str, ...]] = ()
    block_columns: Sequence[str] = ()
    absent: Sequence[str] = ()
    """The samples of the sheet that the table lacks."""
    has_label_row: bool = False
    """The table's first row holds the labels, and so is no feature."""

    @property
    def sizes(self) -> dict[str, int]:
        """The number of samples in each group, in the order in which the groups appear."""
        return dict(Counter(filter(None, self.labels)))


def find_samples(table: Table, options: ReadOptions) -> Samples:
    """Find the samples by the sample sheet, a column or row of labels, or their names."""
    if table.sample_sheet:
        return _by_sheet(table, table.sample_sheet, options)
    if options.samples:
        raise InputError(
            f"The sample sheet {quoted(options.samples)} is needed too.", setting="samples"
        )
    if samples := guess_samples(table, options):
        return samples
    raise InputError(
        "The samples show no groups. Name them by group (control_1, control_2, treated_1, …), or "
        'give a sample sheet with the columns "sample" and "group".',
        setting="samples",
    )


def guess_samples(table: Table, options: ReadOptions) -> Samples | None:
    """Find the samples by what the table itself shows, if it shows any groups."""
    if options.label_column:
        return _by_label_column(table, options)
    in_columns = _by_label_row(table) or _by_column_names(table, options)
    is_tall = in_columns is not None and table.n_rows >= len(in_columns.columns)
    if in_columns and is_tall and _settles_groups(in_columns, options):
        return in_columns
    found = label_columns(table, options.groups)
    named = [name for name in found if is_named_as_label(name)]
    if named and (not is_tall or len(set(labels_in(table, named[0]))) == 2):
        return _by_label_column(table, options)
    if is_tall:
        return in_columns
    # Features such as IL6, IL8, CD4 and CD8 have names like groups too, but seldom all of them.
    by_names = list(filter(None, [_by_row_names(table, options), in_columns]))
    if tidy := [s for s in by_names if all(s.labels) and _settles_groups(s, options)]:
        return tidy[0]
    return _by_label_column(table, options) if found else next(iter(by_names), None)


def _settles_groups(samples: Samples, options: ReadOptions) -> bool:
    known = {label.casefold() for label in samples.sizes}
    if options.groups:
        return all(group.casefold() in known for group in options.groups)
    return len(known) == 2


def _by_column_names(table: Table, options: ReadOptions) -> Samples | None:
    columns = [name for name in numeric_columns(table) if name != options.id_column]
    measured = columns_of_one_measure(columns)
    labels = groups_in_names(measured, options.groups) if table.has_header else None
    if labels is None or (len(set(labels)) > MOST_GROUPS and table.n_rows < len(columns)):
        return None
    label_of = dict(zip(measured, labels, strict=True))
    labels = [label_of.get(name, "") for name in columns]
    return Samples(columns=columns, in_rows=False, labels=labels, origin=_BY_NAMES)


def _by_label_row(table: Table) -> Samples | None:
    columns = numeric_columns(table)
    if not columns or is_number(table.text(columns[-1], slice(1))[0].as_py()):
        return None
    first_row = Table({name: table.text(name, slice(1)) for name in columns})
    cells = [labels_in(first_row, name)[0] for name in columns]
    labels = ["" if is_number(cell) else cell for cell in cells]
    sizes = Counter(filter(None, labels))
    if not 2 <= len(sizes) <= MOST_GROUPS or sizes.total() < max(0.6 * len(columns), 4):
        return None
    if max(sizes.values()) == 1:  # these are names, or numbers that cannot be read
        return None
    origin = "the first row"
    return Samples(columns=columns, in_rows=False, labels=labels, origin=origin, has_label_row=True)


def _name_columns(table: Table) -> list[str]:
    """List the columns that could name the samples, if these are the rows."""
    numeric = set(numeric_columns(table))
    return [n for n in table.names if n not in numeric or _is_identifier(n)][:_MOST_NAME_COLUMNS]


def _is_identifier(column: str) -> bool:
    words = plain_name(column)
    return column in (ROW_NAME, "column 1", "sample") or bool(_NAMES_SAMPLES.fullmatch(words))


def _by_row_names(table: Table, options: ReadOptions) -> Samples | None:
    for column in _name_columns(table)[:1]:
        names = table.text(column).to_pylist()
        labels = groups_in_names(names, options.groups) if len(set(names)) == len(names) else None
        if labels and len(set(labels)) <= MOST_GROUPS:
            return _in_rows(table, options, labels, _BY_NAMES, None)
    return None


def _by_label_column(table: Table, options: ReadOptions) -> Samples:
    column = choose_label_column(table, options, "the table")
    return _in_rows(table, options, labels_in(table, column), quoted(column), column)


def _in_rows(
    table: Table, options: ReadOptions, labels: list[str], origin: str, label_column: str | None
) -> Samples:
    blocking = block_columns(table, options, label_column)
    return Samples(
        columns=_features(table, {label_column, *blocking}),
        in_rows=True,
        labels=labels,
        origin=origin,
        label_column=label_column,
        blocks=list(zip(*(labels_in(table, name) for name in blocking), strict=True)),
        block_columns=blocking,
    )


def _features(table: Table, reserved: set[str | None]) -> list[str]:
    numeric = [n for n in numeric_columns(table) if n not in reserved and not _is_identifier(n)]
    return without_covariates(numeric)


def _by_sheet(table: Table, sheet: Table, options: ReadOptions) -> Samples:
    # The samples are named by the header, or else by one of the first columns.
    names_by_place: dict[str | None, list[str]] = {None: table.names}
    names_by_place |= {name: table.text(name).to_pylist() for name in _name_columns(table)}
    matches = {place: match_sheet(sheet, names) for place, names in names_by_place.items()}
    place = max(matches, key=lambda each: matches[each][2])
    (sheet, id_column, n_matching), names = matches[place], names_by_place[place]
    if n_matching < 2:
        raise InputError(
            "The sample sheet names none of the table's samples. One of its columns must hold "
            f"names from the table, such as {listed(numeric_columns(table)[-3:])}.",
            setting="samples",
        )
    rows = rows_of(sheet, id_column, names)
    others = Table({name: cells for name, cells in sheet.columns.items() if name != id_column})
    if not others.columns:
        raise InputError('The sample sheet needs a column such as "group".', setting="samples")
    label_column = choose_label_column(others, options, "the sample sheet")
    blocking = block_columns(others, options, label_column)
    if place is None:
        names = [name for name, row in zip(names, rows, strict=True) if row is not None]
        rows = [row for row in rows if row is not None]

    def looked_up(column: str) -> list[str]:
        cells = labels_in(sheet, column)
        return ["" if row is None else cells[row] for row in rows]

    keys = set(map(sample_key, names))
    return Samples(
        columns=names if place is None else _features(table, {place, *sheet.names}),
        in_rows=place is not None,
        labels=looked_up(label_column),
        origin=f"{quoted(label_column)} in the sample sheet",
        label_column=label_column,
        blocks=list(zip(*map(looked_up, blocking), strict=True)),
        block_columns=blocking,
        absent=[n for n in labels_in(sheet, id_column) if n and sample_key(n) not in keys],
    )


def choose_groups(samples: Samples, wanted: Sequence[str] | None) -> tuple[str, str]:
    """Take the two groups that the user names, or the only two, as the samples spell them."""
    sizes = samples.sizes
    found = joined([f"{quoted(name)} ({n:,})" for name, n in list(sizes.items())[:MOST_GROUPS]])
    spelled = {name.casefold(): name for name in sizes} | {name: name for name in sizes}
    chosen = [spelled.get(name) or spelled.get(name.casefold(), name) for name in wanted or sizes]
    if unknown := [name for name in chosen if name not in sizes]:
        problem = f"There is no group {quoted(unknown[0])}. By {samples.origin}, there are {found}."
    elif len(set(chosen)) < 2:
        problem = f"Two groups are needed, but by {samples.origin} there is only {found or 'none'}."
    elif len(chosen) > 2:
        problem = (
            f"By {samples.origin} there are {len(sizes):,} groups: {found}. Only two can be "
            "compared at a time, so choose two."
        )
    elif small := [name for name in chosen if sizes[name] < 2]:
        problem = f"The group {quoted(small[0])} has only one sample, and a test needs two."
    else:
        return chosen[0], chosen[1]
    raise InputError(problem, setting="groups", options=list(sizes))
