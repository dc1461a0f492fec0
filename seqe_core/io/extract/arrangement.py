"""Puts a table's rows in the order in which they are tested."""

from dataclasses import dataclass

import numpy as np

from seqe_core.base.text import quoted
from seqe_core.errors import InputError
from seqe_core.io.extract.cells import unsaved_formulas
from seqe_core.io.extract.invalid import refuse_cells
from seqe_core.io.extract.order import sort_keys
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Bools, Ints
from seqe_core.stats.evidence import EVIDENCE


@dataclass(frozen=True)
class Arrangement:
    label: str
    """Completes "Tested in ..."."""
    order: Ints | None = None
    """The source positions in test order. None leaves the order to the stream."""
    unordered: Bools | None = None
    """The rows that have no place in the order."""


def arrange(table: Table, options: ReadOptions) -> Arrangement:
    """Work out the order that `options` ask for. Their columns must be named as in `table`."""
    if EVIDENCE[options.stream_kind].has_own_order:
        if options.order_by is not None or options.shuffle is not None:
            raise InputError(
                "Knockoff statistics are tested in order of their absolute size, so no other "
                "order can be set.",
                setting="shuffle" if options.order_by is None else "order_by",
            )
        return Arrangement("descending order of absolute size")
    if options.shuffle is not None:
        # Raw bits stay the same across NumPy versions; `permutation` makes no such promise.
        lots = np.random.PCG64(options.shuffle).random_raw(table.n_rows)
        label = f"random order (seed {options.shuffle})"
        return Arrangement(label, np.argsort(lots, kind="stable"))
    if options.order_by is None:
        return Arrangement("file order")
    return _order_by_column(table, options.order_by, options)


def _order_by_column(table: Table, name: str, options: ReadOptions) -> Arrangement:
    if name == options.column:
        raise InputError(
            f"Tests sorted by their own results ({quoted(name)}) have no guarantee. "
            "Order by something that was known before the results.",
            setting="order_by",
        )
    unsaved_formulas(table, name, options.skip_invalid)
    found = sort_keys(table, name, options.date_order)
    if found.unreadable.any() and not options.skip_invalid:
        problem = f"cannot be read like the column's other {found.read_as}"
        refuse_cells(table, name, found.unreadable, problem)
    order = np.argsort(-found.keys if options.descending else found.keys, kind="stable")
    direction = "descending" if options.descending else "ascending"
    label = f"{direction} order of {quoted(name)} (read as {found.read_as})"
    return Arrangement(label, order, np.isnan(found.keys))
