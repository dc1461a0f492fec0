"""Finds a table's samples, in its columns or its rows, with the group of each."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from seqe_core.base.text import joined, listed, quoted
from seqe_core.base.vocabulary import any_of
from seqe_core.base.vocabulary import samples as words
from seqe_core.errors import InputError
from seqe_core.io.columns.candidates import numeric_columns
from seqe_core.io.measurements.measures import columns_of_one_measure, feature_columns
from seqe_core.io.measurements.sample_columns import (
    MOST_GROUPS,
    choose_label_column,
    label_columns,
    labels_in,
    match_sheet,
    rows_of,
    sample_key,
)
from seqe_core.io.measurements.sample_names import groups_in_names
from seqe_core.io.measurements.sample_roles import stated_roles
from seqe_core.io.numbers import is_number
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table

_MOST_NAME_COLUMNS = 5
_IDENTIFIER = any_of(words.SAMPLE_ID, words.SUBJECT)
_BY_NAMES = "the names of the samples"


@dataclass(frozen=True, kw_only=True)
class Samples:
    """The samples of a table. The lists have one entry for each, with "" where it has none."""

    columns: list[str]
    """The columns of measurements: the samples, or else the features."""
    names: Sequence[str]
    labels: list[str]
    origin: str
    """Where the labels come from, to follow the word "by"."""
    in_rows: bool = False
    label_column: str | None = None
    described: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """All else that is said about the samples, by the name of its column."""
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
    if options.samples and not table.sample_sheet:
        message = f"The sample sheet {quoted(options.samples)} is needed too."
        raise InputError(message, setting="samples")
    sheet = table.sample_sheet
    samples = _by_sheet(table, sheet, options) if sheet else guess_samples(table, options)
    if samples is None:
        columns = columns_of_one_measure(numbers := numeric_columns(table))
        which = "samples" if columns == numbers else f"{len(columns)} samples {listed(columns, 2)}"
        raise InputError(
            f"The {which} show no groups. Name them by group (ctrl_1, ctrl_2, drug_1, …), "
            'or give a sample sheet with the columns "sample" and "group". One group alone, such '
            "as ratios against a reference, cannot be tested.",
            setting="samples",
        )
    if not samples.columns:
        message = f"No column holds measurements. The columns are: {listed(table.names, 30)}."
        raise InputError(message, setting="kind")
    names, described = samples.names, {}
    if samples.in_rows:
        others = table.columns.keys() - {*samples.columns}
        described = {name: labels_in(table, name) for name in table.names if name in others}
    elif notes := table.sample_notes:
        described = _looked_up(notes, rows_of(notes, notes.names[0], samples.columns))
        names = described.pop("title", names)  # GEO's own names are only accession numbers
    merged = {**described, **samples.described}
    merged.pop(samples.label_column or "", None)
    return replace(samples, names=names, described=merged)


def guess_samples(table: Table, options: ReadOptions) -> Samples | None:
    """Find the samples by what the table itself shows, if it shows any groups."""
    if table.sample_notes and (samples := _by_notes(table.sample_notes, options)):
        return samples
    if options.label_column:
        return _by_label_column(table, options)
    in_columns = _by_label_row(table) or _by_column_names(table, options)
    is_tall = in_columns is not None and table.n_rows >= len(in_columns.columns)
    if in_columns and is_tall and _settles_groups(in_columns, options):
        return in_columns
    found = label_columns(table, options.groups)
    named = list(filter(words.GROUP.fits, found))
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


def _by_notes(notes: Table, options: ReadOptions) -> Samples | None:
    """Take a line that is named for groups, or else the samples' names, or else another line."""
    columns, found = notes.text(notes.names[0]).to_pylist(), label_columns(notes, options.groups)
    names = labels_in(notes, "title") if "title" in notes.columns else columns
    is_named = bool(options.label_column) or any(map(words.GROUP.fits, found))
    labels = groups_in_names(names, options.groups)
    by_names = Samples(columns=columns, names=names, labels=labels or [], origin=_BY_NAMES)
    if not (is_named or found) or (not is_named and _settles_groups(by_names, options)):
        return by_names if labels else None
    column = choose_label_column(notes, options, "the lines above the table")
    return replace(
        by_names, labels=labels_in(notes, column), origin=quoted(column), label_column=column
    )


def _by_column_names(table: Table, options: ReadOptions) -> Samples | None:
    columns = [name for name in numeric_columns(table) if name != options.id_column]
    measured = columns_of_one_measure(columns)
    labels = groups_in_names(measured, options.groups) if table.has_header else None
    if labels is None or (len(set(labels)) > MOST_GROUPS and table.n_rows < len(columns)):
        return None
    label_of = dict(zip(measured, labels, strict=True))
    labels = [label_of.get(name, "") for name in columns]
    return Samples(columns=columns, names=columns, labels=labels, origin=_BY_NAMES)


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
    return Samples(columns=columns, names=columns, labels=labels, origin=origin, has_label_row=True)


def _name_columns(table: Table) -> list[str]:
    """List the columns that could name the samples, if these are the rows."""
    numeric = set(numeric_columns(table))
    names = (name for name in table.names if name not in numeric or _IDENTIFIER.fits(name))
    return list(names)[:_MOST_NAME_COLUMNS]


def _row_names(table: Table) -> list[str]:
    """Give the first column that tells the rows apart, or else a blank for each row."""
    columns = (table.text(name).to_pylist() for name in _name_columns(table))
    return next((names for names in columns if len(set(names)) == len(names)), [""] * table.n_rows)


def _by_row_names(table: Table, options: ReadOptions) -> Samples | None:
    labels = groups_in_names(_row_names(table), options.groups)
    is_grouped = labels is not None and len(set(labels)) <= MOST_GROUPS
    return _in_rows(table, options, labels or [], _BY_NAMES, None) if is_grouped else None


def _by_label_column(table: Table, options: ReadOptions) -> Samples:
    column = choose_label_column(table, options, "the table")
    return _in_rows(table, options, labels_in(table, column), quoted(column), column)


def _in_rows(
    table: Table, options: ReadOptions, labels: list[str], origin: str, label_column: str | None
) -> Samples:
    return Samples(
        columns=feature_columns(table, {label_column or "", *stated_roles(options)}),
        names=_row_names(table),
        labels=labels,
        origin=origin,
        in_rows=True,
        label_column=label_column,
    )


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
    if place is None:
        names = [name for name, row in zip(names, rows, strict=True) if row is not None]
        rows = [row for row in rows if row is not None]
    keys, described = set(map(sample_key, names)), _looked_up(others, rows)
    reserved = {place or "", *sheet.names, *stated_roles(options)}
    return Samples(
        columns=names if place is None else feature_columns(table, reserved),
        names=names,
        labels=described[label_column],
        origin=f"{quoted(label_column)} in the sample sheet",
        in_rows=place is not None,
        label_column=label_column,
        described=described,
        absent=[n for n in labels_in(sheet, id_column) if n and sample_key(n) not in keys],
    )


def _looked_up(sheet: Table, rows: Sequence[int | None]) -> dict[str, list[str]]:
    columns = {name: labels_in(sheet, name) for name in sheet.names}
    return {n: ["" if row is None else cells[row] for row in rows] for n, cells in columns.items()}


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
