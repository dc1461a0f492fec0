"""Finds the columns that say which experiment, variant, metric and look a row belongs to."""

from collections.abc import Collection, Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seqe_core.errors import InputError
from seqe_core.io.columns.context import label_codes
from seqe_core.io.columns.samples import sample
from seqe_core.io.extract.computed.columns import MOST_SEARCHED, assigned, named
from seqe_core.io.extract.order import sort_keys
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table, to_mask
from seqe_core.stats.arrays import Bools, Floats, Ints

LABEL_ROLES = ("arm", "metric", "look")

# These patterns are matched against whole plain names. Within a list, the clearest comes first.
_SUFFIX = r"( ?(id|name|key|no|nr|number|label|code))?"
_EXPERIMENTS = (
    rf"(\w+ )?(experiment|exp|expt){_SUFFIX}",
    rf"(\w+ )*test{_SUFFIX}",
    rf"(campaign|study|trial|flag|feature|hypothesis){_SUFFIX}",
)
ARMS = (
    rf"(\w+ )?(variant|variation|arm){_SUFFIX}",
    r"(is )?(control|baseline)|is (treatment|treated|variant|test)|treated",
    rf"(\w+ )?(group|treatment|condition|bucket|version|cell|branch|recipe|assignment){_SUFFIX}",
    rf"(headline|creative|package|alternative|combination){_SUFFIX}",
)
_METRIC = rf"(\w+ )?(metric|kpi|outcome|goal|endpoint|measure){_SUFFIX}"
_SEGMENT = rf"(\w+ )?(segment|subgroup|device|platform|country|market|channel|browser){_SUFFIX}"
LOOK = rf"(\w+ )*(looks?|peeks?|interim|checkpoint|snapshot|analysis){_SUFFIX}"
_TIME = r"(\w+ )*(days?|date|datetime|time|timestamp|weeks?|hours?|elapsed|as of|ds|dt)( \w+)*"
_TOTAL = r"(?i)^((grand|sub) ?)?(totals?|overall|sum|combined):?$"
_RESULT = r".*\b(sig\w*|result|winner|won|decision|status|state|verdict|stopped|final|notes?)\b.*"


def experiment_column(
    table: Table, options: ReadOptions, taken: Collection[str | None]
) -> str | None:
    """Find the column that names each row's experiment: the ID column, or one that is so named."""
    names = (name for pattern in _EXPERIMENTS for name in named(table, pattern, taken))
    found = next((name for name in names if is_label(table, name)), None)
    if not options.id_column or (given := table.find(options.id_column, "id_column")) in taken:
        return found
    # IDs that differ in every row must not hide that some rows are of one experiment.
    return found if found and n_distinct(keys_of(table, [given])) == table.n_rows else given


def names_experiments(table: Table, column: str | None) -> bool:
    """Tell whether a column is named for experiments."""
    return column in named(table, "|".join(_EXPERIMENTS))


def is_label(table: Table, name: str) -> bool:
    """Tell whether a column holds text or whole numbers."""
    cells = sample(table, name)
    return not cells.is_numeric or not cells.n_fractions


def metric_columns(table: Table, options: ReadOptions, taken: Collection[str | None]) -> list[str]:
    """List the columns that tell apart several tests of one variant."""
    if (given := assigned(table, options, "metric")) is not None:
        return [given] if given else []
    return [name for name in named(table, f"{_METRIC}|{_SEGMENT}", taken) if is_label(table, name)]


def time_columns(table: Table, taken: Collection[str | None] = ()) -> list[str]:
    """List the columns that are named for looks, and then those named for times."""
    return [*named(table, LOOK, taken), *named(table, _TIME, taken)]


def text_columns(table: Table, taken: Collection[str | None]) -> list[str]:
    """List the other columns of text that are neither times nor conclusions."""
    unsuited = [*named(table, _RESULT), *time_columns(table)]
    names = [name for name in table.names[:MOST_SEARCHED] if name not in (*taken, *unsuited)]
    return [
        name for name in names if sample(table, name).n_unreadable > len(sample(table, name).values)
    ]


def look_times(
    table: Table, options: ReadOptions, keys: Ints, taken: Collection[str | None]
) -> tuple[str, Floats] | None:
    """Find the column of times that best tells apart the rows with equal `keys`, and read it."""
    if (given := assigned(table, options, "look")) is not None:
        return (given, sort_keys(table, given, options.date_order).keys) if given else None
    best, most = None, n_distinct(keys)
    for name in time_columns(table, taken) if most < len(keys) else ():
        count = n_distinct(combined(keys, label_codes(table.columns[name])))
        if count > most:
            with suppress(InputError):  # dates whose day and month cannot be told apart
                best, most = (name, sort_keys(table, name, options.date_order).keys), count
    return best


def total_rows(table: Table, *columns: str | None) -> Bools:
    """Mark the rows that one of these columns calls a total of other rows."""
    marks = np.zeros(table.n_rows, dtype=bool)
    for name in filter(None, columns):
        marks |= to_mask(pc.match_substring_regex(table.text(name), _TOTAL))
    return marks


def keys_of(table: Table, columns: Sequence[str | None]) -> Ints:
    """Give rows the same number if they agree in all these columns."""
    keys = np.zeros(table.n_rows, dtype=np.int64)
    for name in filter(None, columns):
        encoded = table.text(name).combine_chunks().dictionary_encode()
        codes = np.asarray(encoded.indices, dtype=np.int64)
        keys = combined(keys, codes) if keys.any() else codes
    return keys


def combined(keys: Ints, more: Ints | Floats) -> Ints:
    """Number the distinct pairs from 0."""
    codes = np.unique(more, return_inverse=True)[1]
    return np.unique(keys * (codes.max() + 1) + codes, return_inverse=True)[1]


def n_distinct(keys: Ints) -> int:
    """Count the distinct numbers that `keys_of` or `combined` gave."""
    return int(keys.max()) + 1


def joined_labels(table: Table, columns: Sequence[str]) -> pa.ChunkedArray:
    """Join each row's labels into an ID."""
    return pc.binary_join_element_wise(*map(table.text, columns), " / ")
