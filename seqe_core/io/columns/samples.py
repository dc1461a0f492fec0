"""Reads the numbers in some evenly spread rows of each column, so that columns can be judged."""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow as pa

from seqe_core.io.numbers import parse_numbers
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Floats, Ints

_SAMPLE_SIZE = 2000
_WIDE = 250
_CELLS_IF_WIDE = 2_000_000


@dataclass(frozen=True)
class Sample:
    """The cells of one column in the sampled rows."""

    values: Floats
    """The numbers, with limits such as "<0.001" at face value."""
    exact: Floats
    """One entry per sampled row: NaN unless the cell holds a number that is no limit."""
    n_unreadable: int
    n_not_significant: int
    """How many of the unreadable cells say "n.s."."""

    @property
    def is_numeric(self) -> bool:
        return len(self.values) > self.n_unreadable

    @property
    def n_fractions(self) -> int:
        return int(np.count_nonzero(self.values != np.round(self.values)))

    @property
    def is_constant(self) -> bool:
        return len(self.values) > 2 and bool(self.values.min() == self.values.max())


_SAMPLES: WeakKeyDictionary[Table, dict[str, Sample]] = WeakKeyDictionary()


def sample_rows(table: Table) -> Ints:
    return _spread(table.n_rows, min(_SAMPLE_SIZE, _CELLS_IF_WIDE // len(table.columns)))


@lru_cache(maxsize=16)
def _spread(n_rows: int, size: int) -> Ints:
    return np.unique(np.linspace(0, n_rows - 1, size).astype(np.int64))


def sample(table: Table, name: str) -> Sample:
    """Read a column's sample, which is remembered for as long as the table lives."""
    if (known := _SAMPLES.get(table)) is None:
        known = _SAMPLES[table] = _sample_all(table) if len(table.columns) > _WIDE else {}
    if name not in known:
        known.update(_sample_together(table, [name]))
    return known[name]


def _sample_all(table: Table) -> dict[str, Sample]:
    """Sample many columns at a time, since a call to Arrow costs more than a short column does."""
    by_type, samples = defaultdict(list), {}
    for name, cells in table.columns.items():
        by_type[cells.type].append(name)
    for names in by_type.values():
        for start in range(0, len(names), _WIDE):
            samples.update(_sample_together(table, names[start : start + _WIDE]))
    return samples


def _sample_together(table: Table, names: list[str]) -> dict[str, Sample]:
    rows = sample_rows(table)
    chunks = [chunk for name in names for chunk in table.columns[name].chunks]
    positions = (table.n_rows * np.arange(len(names))[:, None] + rows).ravel()
    numbers = parse_numbers(pa.chunked_array(chunks).take(positions))
    shape = len(names), len(rows)
    exact = np.where(numbers.below | numbers.above, np.nan, numbers.values).reshape(shape)
    unreadable = numbers.unreadable.reshape(shape).sum(axis=1).tolist()
    worded = numbers.not_significant.reshape(shape).sum(axis=1).tolist()
    return {
        name: Sample(values[~np.isnan(values)], exact[j], unreadable[j], worded[j])
        for j, (name, values) in enumerate(zip(names, numbers.values.reshape(shape), strict=True))
    }
