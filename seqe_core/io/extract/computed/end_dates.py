"""Notices watched tests that are listed by when they ended.

A watched test ends early if it wins, so that order puts winners ahead of the losers that ran
beside them. The bound then counts their luck before it has paid for the others.
"""

from contextlib import suppress

import numpy as np

from seqe_core.base.notice import Notice, remedy
from seqe_core.base.text import quoted
from seqe_core.checks.winners import ORDER_WAS_FIXED, SHUFFLED
from seqe_core.errors import InputError
from seqe_core.io.extract.computed.columns import named
from seqe_core.io.extract.order import KeyType, sort_keys
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Floats, Ints

# These patterns are matched against whole plain names.
_NAMED_FOR = r"(\w+ )*({})( ?(date|day|time|timestamp|week|at|on|ts|dt))?( \w+)?"
_END = _NAMED_FOR.format(
    r"end(ed)?|stop(ped)?|finish(ed)?|complet(ed|ion)|conclu(ded|sion)|closed?|deci(ded|sion)"
)
_START = _NAMED_FOR.format("start(ed)?|launch(ed)?|beg[ia]n|created|opened")
_FEWEST_DATES = 6


def check_end_order(table: Table, first: Ints, last: Ints, options: ReadOptions) -> Notice | None:
    """Check the order in which the tests will be read. `first` and `last` are their looks' rows."""
    if options.shuffle is not None and not options.order_by:
        return None
    by_row = np.argsort(first)
    first, last = first[by_row], last[by_row]
    chosen = options.order_by and table.find(options.order_by, "order_by")
    for name, ends in _times(table, _END, options).items():
        is_of_looks = (np.abs(ends[first] - ends[last]) > 0).any()
        if is_of_looks or (chosen and chosen != name):
            continue
        rows = first[np.argsort(ends[first], kind="stable")] if chosen else first
        starts = _times(table, _START, options)
        if _is_sorted(ends[rows]) and not any(_is_sorted(each[rows]) for each in starts.values()):
            return _listed_by_end(name, next(iter(starts), None))
    return None


def _times(table: Table, pattern: str, options: ReadOptions) -> dict[str, Floats]:
    """Read the columns of dates or numbers whose names match."""
    found = {}
    for name in named(table, pattern):
        with suppress(InputError):  # dates whose day and month cannot be told apart
            times = sort_keys(table, name, options.date_order)
            if times.read_as not in (KeyType.TEXT, KeyType.CATEGORIES):
                found[name] = times.keys
    return found


def _is_sorted(times: Floats) -> bool:
    steps = np.diff(times[~np.isnan(times)])
    runs_one_way = (steps >= 0).all() or (steps <= 0).all()
    return bool(runs_one_way and np.count_nonzero(steps) >= _FEWEST_DATES - 1)


def _listed_by_end(end: str, start: str | None) -> Notice:
    way = SHUFFLED
    if start:
        way = remedy(f"Order by {quoted(start)}", order_by=start, descending=False)
    return Notice(
        "clustered",
        "The tests are listed by when they ended",
        f"They follow {quoted(end)}. Winners end early, so that order follows the results, and the "
        "bound is too high.",
        "caution",
        ORDER_WAS_FIXED,
        (way,),
    )
