"""Notices watched tests that are listed by when they ended.

A watched test ends early if it wins, so that order puts winners ahead of the losers that ran
beside them. The bound then counts their luck before it has paid for the others.
"""

import numpy as np

from seqe_core.base.notice import Notice, remedy
from seqe_core.base.text import quoted
from seqe_core.base.vocabulary import Role, experiments
from seqe_core.io.columns.labels import read_times
from seqe_core.io.columns.profile import named_as
from seqe_core.io.options import ReadOptions
from seqe_core.io.order import KeyType
from seqe_core.io.table import Table
from seqe_core.notices.checks import SHUFFLED
from seqe_core.notices.experiments import LISTED_BY_END
from seqe_core.stats.arrays import Floats, Ints

_FEWEST_DATES = 6


def check_end_order(table: Table, first: Ints, last: Ints, options: ReadOptions) -> list[Notice]:
    """Check the order in which the tests will be read. `first` and `last` are their looks' rows."""
    if options.shuffle is not None and not options.order_by:
        return []
    by_row = np.argsort(first)
    first, last = first[by_row], last[by_row]
    chosen = options.order_by and table.find(options.order_by, "order_by")
    for name, ends in _times(table, experiments.END, options).items():
        is_of_looks = (np.abs(ends[first] - ends[last]) > 0).any()
        if is_of_looks or (chosen and chosen != name):
            continue
        rows = first[np.argsort(ends[first], kind="stable")] if chosen else first
        starts = _times(table, experiments.BEGINNING, options)
        if _is_sorted(ends[rows]) and not any(_is_sorted(each[rows]) for each in starts.values()):
            ways = (remedy(f"Order by {quoted(n)}", order_by=n, descending=False) for n in starts)
            return [LISTED_BY_END(next(ways, SHUFFLED), column=quoted(name))]
    return []


def _times(table: Table, role: Role, options: ReadOptions) -> dict[str, Floats]:
    """Read the columns of dates or numbers whose names fit a role."""
    found = {name: read_times(table, name, options.date_order) for name in named_as(table, role)}
    words = (KeyType.TEXT, KeyType.CATEGORIES)
    return {name: each.keys for name, each in found.items() if each and each.read_as not in words}


def _is_sorted(times: Floats) -> bool:
    steps = np.diff(times[~np.isnan(times)])
    runs_one_way = (steps >= 0).all() or (steps <= 0).all()
    return bool(runs_one_way and np.count_nonzero(steps) >= _FEWEST_DATES - 1)
