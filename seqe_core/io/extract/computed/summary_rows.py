"""Finds the rows of an A/B table that are the sum or the mean of others, whatever their label."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from seqe_core.io.columns import labels
from seqe_core.io.columns.profile import profile
from seqe_core.io.columns.role_columns import NumberReader
from seqe_core.io.extract.computed.ab_rows import Rows
from seqe_core.io.identify.arm_columns import COUNT_ROLES, Arm
from seqe_core.io.numbers import parse_numbers
from seqe_core.stats.arrays import Bools, Floats
from seqe_core.stats.series import Series

_LARGEST_CHANCE = 0.01


def find_summary_rows(rows: Rows, arms: list[Arm]) -> Bools:
    """Mark the totals and averages of days, arms or experiments, and rows that stand twice.

    A segment such as "All devices" stays, as a test in its experiment's cluster.
    """
    table, arm, times = rows.table, rows.arm, labels.time_columns(rows.table, rows.taken)
    reader = NumberReader(table, skip_invalid=True)
    columns = [each[role] for each in arms for role in COUNT_ROLES if role in each]
    counts = np.array([reader.read(name, are_counts=True) for name in columns])
    is_counted = (counts[0] > 0) & ~np.isnan(counts).any(axis=0)
    marks = labels.total_rows(table, rows.experiment, arm, *times)
    looks = Series.of(labels.keys_of(table, rows.labels))
    if looks.n_repeats and times:
        marks |= _have_no_time(rows, looks, times)
        marks |= Series.of(labels.keys_of(table, table.names)).is_repeat(table.n_rows)
    totals = partial(_totals, has_successes="successes" in arms[0])
    # What a total has in common with the rows that it sums up: days, arms, and then experiments.
    shared: list[Sequence[str | None]] = [[arm, *rows.metrics], rows.metrics]
    if rows.experiment or arm:
        shared[:0] = rows.labels, *([one, *rows.metrics, *times] for one in (rows.experiment, arm))
    for names in dict.fromkeys(tuple(filter(None, each)) for each in shared):
        groups = Series.of(labels.keys_of(table, names), used=is_counted)
        for find in (_subtotals, totals, _averages):
            if (groups := groups.without(marks)).sizes.max(initial=0) > 2:
                marks[groups.rows] = find(counts[:, groups.rows], groups)
    return marks


def _have_no_time(rows: Rows, looks: Series, times: list[str]) -> Bools:
    """Mark the rows that have a word where most rows of their test have a date or a number."""
    marks = np.zeros(rows.table.n_rows, dtype=bool)
    for name in times:
        is_numeric = profile(rows.table, name).is_numeric
        read = parse_numbers(rows.table.columns[name]) if is_numeric else None
        if found := read or labels.read_times(rows.table, name, "day-first"):
            is_word = found.unreadable[looks.rows]
            marks[looks.rows] |= is_word & (2 * looks.sums(is_word) < looks.sizes)[looks.tests]
    return marks


def _subtotals(counts: Floats, groups: Series) -> Bools:
    """Mark the rows that equal the sum of three or more rows directly above them."""
    if len(counts) < 4:  # fewer numbers agree by chance somewhere in a long table
        return np.zeros(counts.shape[1], dtype=bool)
    whole = np.abs(counts).clip(max=2**62).astype(np.uint64)
    # One number stands for a row, such that adding rows adds their numbers.
    codes = np.random.default_rng(0).integers(2**63, size=len(whole), dtype=np.uint64) @ whole
    above = np.cumsum(codes) - codes
    earlier = [np.roll(above, n_rows) for n_rows in (1, 2)]
    is_sum = pd.Series(above - codes).isin(above).to_numpy() & (above - codes != earlier).all(
        axis=0
    )
    # Looks after 1,000, 2,000, 3,000 and 6,000 visitors come close to a sum.
    marks: Bools = is_sum & (np.gcd.reduce([np.roll(whole[0], n) for n in range(3)]) < 50)
    return marks


def _totals(counts: Floats, groups: Series, has_successes: bool) -> Bools:
    """Mark the rows that equal the sum of the others in their group, apart from an average."""
    n_others = (groups.sizes - 1)[groups.tests]
    excess = groups.sums(counts)[:, groups.tests] - 2 * counts
    with_average = (np.abs(excess - counts / np.maximum(n_others - 1, 1)) < 1) & (n_others > 2)
    is_sum: Bools = (n_others > 1) & ((excess == 0).all(axis=0) | with_average.all(axis=0))
    if not has_successes:
        # Sizes alone are no sign where they are planned, as 2,000, 1,000 and 1,000 are.
        smallest = np.minimum.reduceat(counts[0], groups.starts)[groups.tests]
        is_sum &= (counts[0] % smallest > 0) | (n_others > 3)
    return is_sum if _is_usual(is_sum, groups) else is_sum & (n_others > 3) & (counts[0] > 500)


def _averages(counts: Floats, groups: Series) -> Bools:
    """Mark the rows that are the rounded mean of their group, where chance is no explanation."""
    means = (groups.sums(counts) / groups.sizes)[:, groups.tests]
    is_mean: Bools = (np.abs(counts - means) < 1).all(axis=0) & (groups.sizes > 3)[groups.tests]
    # A number that typically lies d from its mean comes within 1 of it with a chance of 0.64/d.
    distances = groups.sums(np.abs(counts - means)) / groups.sizes
    chances = groups.sizes * np.prod(0.64 / distances.clip(0.64), axis=0)
    is_mean &= (chances < _LARGEST_CHANCE * np.sqrt(len(chances)))[groups.tests]
    return is_mean & _is_usual(is_mean, groups)


def _is_usual(marks: Bools, groups: Series) -> bool:
    """Tell whether most groups have a marked row. In a few of many, it is a coincidence."""
    return bool(2 * np.count_nonzero(groups.sums(marks)) > np.count_nonzero(groups.sizes > 2))
