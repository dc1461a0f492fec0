"""Describes each column once, by its name and by the cells in some evenly spread rows."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import filterfalse
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow as pa

from seqe_core.base.vocabulary import PLAIN_P, Role
from seqe_core.base.vocabulary.pvalue_names import NameHints, read_name
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.order import count_dates
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stats.kinds import KINDS

MOST_SEARCHED = 300
_LAST_SEARCHED = 100
_ROWS_SEEN, _DATES_SEEN = 2000, 200
_WIDE = 250
_CELLS_IF_WIDE = 2_000_000
_LARGEST_USUAL_SCORE = 30


@dataclass(frozen=True, eq=False)
class Profile:
    """What the name of one column says, and what its cells in the `seen_rows` hold."""

    name: str
    values: Floats
    """The numbers, with limits such as "<0.001" at face value."""
    exact: Floats
    """One entry for each row seen: NaN unless the cell holds a number that is no limit."""
    n_unreadable: int
    n_not_significant: int
    """How many of the unreadable cells say "n.s."."""

    @property
    def hints(self) -> NameHints:
        return read_name(self.name)

    @property
    def is_numeric(self) -> bool:
        return len(self.values) > self.n_unreadable

    @cached_property
    def n_fractions(self) -> int:
        return int(np.count_nonzero(self.values != np.round(self.values)))

    @property
    def is_label(self) -> bool:
        """Whether it holds text or whole numbers."""
        return not self.is_numeric or not self.n_fractions

    @property
    def is_constant(self) -> bool:
        return len(self.values) > 2 and bool(self.values.min() == self.values.max())

    @property
    def has_both_signs(self) -> bool:
        return bool((self.values < 0).any() and (self.values > 0).any())

    @property
    def could_be_scores(self) -> bool:
        """Whether it could hold z or t statistics, which are neither counts nor very large."""
        return not self.is_label and bool(np.median(np.abs(self.values)) < _LARGEST_USUAL_SCORE)

    def share_in_range(self, kind: str | None = None) -> float:
        """Measure the share of its numbers that a kind allows, by default that of p-values."""
        n_outside = np.count_nonzero(KINDS[kind or "p"].out_of_range(self.values))
        return 1 - n_outside / max(len(self.values), 1)

    def could_be(self, kind: str | None = None) -> bool:
        """Tell whether it holds fractions, nearly all of them within the range of a kind."""
        return self.n_fractions > 0 and self.share_in_range(kind) >= 0.95


_PROFILES: WeakKeyDictionary[Table, dict[str, Profile]] = WeakKeyDictionary()


def profile(table: Table, name: str) -> Profile:
    """Give a column's profile, which is remembered for as long as the table lives."""
    if (known := _PROFILES.get(table)) is None:
        known = _PROFILES[table] = _profile_all(table) if len(table.columns) > _WIDE else {}
    if name not in known:
        known.update(_profile_together(table, [name]))
    return known[name]


def searched(table: Table) -> list[str]:
    """List the columns in which roles are sought. A wide matrix has its annotations at its ends."""
    names = table.names
    del names[MOST_SEARCHED:-_LAST_SEARCHED]
    return names


def profiles(table: Table) -> list[Profile]:
    """Give the profiles of the columns that are `searched`."""
    return [profile(table, name) for name in searched(table)]


def named_as(table: Table, *roles: Role) -> list[str]:
    """List the columns whose names fit a role, those of the first role first."""
    # A column that is plainly the p-values' has no other role, so no pattern is compiled for it.
    names = list(filterfalse(PLAIN_P.fits, searched(table)))
    return list(dict.fromkeys(name for role in roles for name in names if role.fits(name)))


def numbers_named_as(table: Table, *roles: Role) -> list[str]:
    """List the columns that fit a role, and hold numbers other than p-values."""
    names = named_as(table, *roles)
    return [name for name in names if not read_name(name).is_p and profile(table, name).is_numeric]


def labels_named_as(table: Table, *roles: Role) -> list[str]:
    """List the columns that fit a role, and hold text or whole numbers."""
    return [name for name in named_as(table, *roles) if profile(table, name).is_label]


def n_dates(table: Table, name: str, *, to_sort_by: bool = False) -> int:
    """Count the different dates among a few of a column's cells, from its first to its last."""
    if profile(table, name).is_numeric:
        return 0
    return count_dates(table.text(name, _spread(table.n_rows, _DATES_SEEN)), to_sort_by=to_sort_by)


def seen_rows(table: Table) -> Ints:
    """Give the positions of the rows that the profiles describe."""
    return _spread(table.n_rows, min(_ROWS_SEEN, _CELLS_IF_WIDE // len(table.columns)))


@lru_cache(maxsize=16)
def _spread(n_rows: int, size: int) -> Ints:
    return np.unique(np.linspace(0, n_rows - 1, size).astype(np.int64))


def _profile_all(table: Table) -> dict[str, Profile]:
    """Read many columns at a time, since a call to Arrow costs more than a short column does."""
    by_type, found = defaultdict(list), {}
    for name, cells in table.columns.items():
        by_type[cells.type].append(name)
    for names in by_type.values():
        for start in range(0, len(names), _WIDE):
            found.update(_profile_together(table, names[start : start + _WIDE]))
    return found


def _profile_together(table: Table, names: list[str]) -> dict[str, Profile]:
    rows = seen_rows(table)
    chunks = [chunk for name in names for chunk in table.columns[name].chunks]
    positions = (table.n_rows * np.arange(len(names))[:, None] + rows).ravel()
    numbers = parse_numbers(pa.chunked_array(chunks).take(positions))
    shape = len(names), len(rows)
    exact = np.where(numbers.below | numbers.above, np.nan, numbers.values).reshape(shape)
    unreadable = numbers.unreadable.reshape(shape).sum(axis=1).tolist()
    worded = numbers.not_significant.reshape(shape).sum(axis=1).tolist()
    return {
        name: Profile(name, values[~np.isnan(values)], exact[j], unreadable[j], worded[j])
        for j, (name, values) in enumerate(zip(names, numbers.values.reshape(shape), strict=True))
    }
