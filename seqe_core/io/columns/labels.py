"""Finds the columns that say which experiment, variant, metric and look a row belongs to."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seqe_core.base import vocabulary as roles
from seqe_core.base.vocabulary import Role, experiments
from seqe_core.errors import InputError
from seqe_core.io.columns.profile import labels_named_as, n_dates, named_as, profiles
from seqe_core.io.columns.role_columns import assigned
from seqe_core.io.options import ReadOptions
from seqe_core.io.order import SortKeys, sort_keys
from seqe_core.io.table import ROW_NAME, Table, matches
from seqe_core.stats.arrays import Bools, Floats, Ints
from seqe_core.stats.series import combined, n_distinct

LABEL_ROLES = ("arm", "metric", "look")
Taken = Collection[str | None]
"""The columns that have another role already."""
_CODES: WeakKeyDictionary[Table, dict[str, Ints]] = WeakKeyDictionary()
"""The numbered cells of each column, which are remembered for as long as the table lives."""


def free_labels(table: Table, taken: Taken, *named: Role) -> list[str]:
    """List the columns of text or whole numbers that fit a role, and have no other."""
    return [name for name in labels_named_as(table, *named) if name not in taken]


def experiment_column(table: Table, options: ReadOptions, taken: Taken) -> str | None:
    """Find the column that names each row's experiment: the ID column, or one that is so named."""
    found = next(iter(free_labels(table, taken, *experiments.EXPERIMENTS)), None)
    if not options.id_column or (given := table.find(options.id_column, "id_column")) in taken:
        return found
    # IDs that differ in every row must not hide that some rows are of one experiment.
    return found if found and table.n_distinct(given) == table.n_rows else given


def find_repeated_id(table: Table, options: ReadOptions, taken: Taken) -> str | None:
    """Find the column that names the experiments, even if it names some of them several times."""
    if found := experiment_column(table, options, taken):
        return found
    taken = (*taken, *named_as(table, roles.LOOK))
    columns = [each for each in profiles(table) if each.name not in taken]
    ids = [
        each.name
        for each in columns
        if each.hints.is_id and each.is_label and not (each.name == ROW_NAME and each.is_numeric)
    ]
    # A team or a page has many experiments, so the finest label is taken.
    candidates = ids or text_columns(table, taken)
    return max(candidates, key=table.n_distinct, default=None)


def naming_columns(table: Table, options: ReadOptions, taken: Taken) -> list[str]:
    """List the columns that together name a test: its experiment, variant and metric."""
    if not (experiment := find_repeated_id(table, options, taken)):
        return []
    names = [experiment, *free_labels(table, [*taken, experiment], roles.VARIANT)]
    return [*names, *metric_columns(table, options, [*taken, *names])]


def names_experiments(column: str | None) -> bool:
    """Tell whether a column is named for experiments."""
    return any(role.fits(column or "") for role in experiments.EXPERIMENTS)


def metric_columns(table: Table, options: ReadOptions, taken: Taken) -> list[str]:
    """List the columns that tell apart several tests of one variant."""
    if (given := assigned(table, options, "metric")) is not None:
        return [given] if given else []
    return free_labels(table, taken, roles.any_of(roles.METRIC, roles.SEGMENT))


def read_times(table: Table, name: str, date_order: str | None = None) -> SortKeys | None:
    """Read a column of times, unless the days and months of its dates cannot be told apart."""
    with suppress(InputError):
        return sort_keys(table, name, date_order)
    return None


def time_columns(table: Table, taken: Taken = ()) -> list[str]:
    """List the columns that are named for looks or times, and then the others that hold dates."""
    names = named_as(table, roles.LOOK, roles.TIME)
    names += [name for name in _with_text(table) if name not in names and n_dates(table, name)]
    return [name for name in names if name not in taken]


def _with_text(table: Table) -> list[str]:
    return [each.name for each in profiles(table) if each.n_unreadable > len(each.values)]


def text_columns(table: Table, taken: Taken) -> list[str]:
    """List the other columns of text that are neither times nor conclusions."""
    unsuited = (*taken, *named_as(table, experiments.CONCLUSION), *time_columns(table))
    return [name for name in _with_text(table) if name not in unsuited]


def look_times(
    table: Table, options: ReadOptions, keys: Ints, taken: Taken
) -> tuple[str, Floats] | tuple[None, None]:
    """Find the column of times that best tells apart the rows with equal `keys`, and read it."""
    if (given := assigned(table, options, "look")) is not None:
        return (given, sort_keys(table, given, options.date_order).keys) if given else (None, None)
    best: tuple[str, Floats] | tuple[None, None] = None, None
    most = n_distinct(keys)
    for name in time_columns(table, taken) if most < len(keys) else ():
        count = n_distinct(combined(keys, keys_of(table, [name])))
        if count > most and (times := read_times(table, name, options.date_order)):
            best, most = (name, times.keys), count
    return best


def total_rows(table: Table, *columns: str | None) -> Bools:
    """Mark the rows that one of these columns calls a total of other rows."""
    marks = np.zeros(table.n_rows, dtype=bool)
    for name in filter(None, columns):
        marks |= matches(table.text(name), experiments.TOTAL_LABEL)
    return marks


def keys_of(table: Table, columns: Sequence[str | None]) -> Ints:
    """Give rows the same number if they agree in all these columns."""
    keys, known = np.zeros(table.n_rows, dtype=np.int64), _CODES.setdefault(table, {})
    for name in filter(None, columns):
        if name not in known:
            encoded = table.text(name).combine_chunks().dictionary_encode()
            known[name] = np.asarray(encoded.indices)
        keys = combined(keys, known[name]) if keys.any() else known[name].astype(np.int64)
    return keys


def joined_labels(table: Table, columns: Sequence[str]) -> pa.ChunkedArray:
    """Join each row's labels into an ID."""
    return pc.binary_join_element_wise(*map(table.text, columns), " / ")
