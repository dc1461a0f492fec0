"""Finds the layout that fits a table's column names."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import numpy as np
import pyarrow.compute as pc

from seqe_core.base.notice import Notice
from seqe_core.io.layouts import caveats
from seqe_core.io.layouts.layout import Layout
from seqe_core.io.layouts.programs import LAYOUTS
from seqe_core.io.table import Table, to_mask
from seqe_core.stats.arrays import Bools

# R writes "#CHROM" as "X.CHROM", Perseus marks a column's type with "N: ", and a repeated header
# is read as "pvalue (2)".
_DECORATION = re.compile(r"^X(?=[._\d])|^[NCTM]: | \(\d+\)$")
_PUNCTUATION = re.compile(r"[\W_]+")


def _key(name: str) -> str:
    return _PUNCTUATION.sub("", _DECORATION.sub("", name)).lower()


@cache
def _alternatives(wanted: str) -> list[str]:
    """Turn "a or b*" into keys, in which ".*" stands for any text."""
    return [".*".join(map(_key, name.split("*"))) for name in wanted.split(" or ") if name]


class Header:
    """Looks up a table's columns by the names that a layout gives them."""

    def __init__(self, table: Table) -> None:
        self._names: dict[str, list[str]] = defaultdict(list)
        for name in table.columns:
            self._names[_key(name)].append(name)
        self._keys = "\n".join(self._names)

    def _matches(self, key: str) -> list[str]:
        if "*" not in key:
            return self._names.get(key, [])
        if max(key.split(".*"), key=len) not in self._keys:  # spares compiling most patterns
            return []
        found = re.findall(f"^{key}$", self._keys, re.MULTILINE)
        return [name for each in found for name in self._names[each]]

    def all(self, wanted: str) -> list[str]:
        """List the columns that fit any alternative, the preferred ones first."""
        names = (name for key in _alternatives(wanted) for name in self._matches(key))
        return list(dict.fromkeys(names))

    def best(self, wanted: str) -> list[str]:
        """List the columns that fit the first alternative that any column fits."""
        return next(filter(None, map(self._matches, _alternatives(wanted))), [])

    def first(self, wanted: str) -> str | None:
        return next(iter(self.best(wanted)), None)


@dataclass(frozen=True, eq=False)
class Match:
    """A layout, applied to the table that it fits."""

    layout: Layout
    table: Table
    header: Header

    @property
    def description(self) -> str:
        return self.layout.description or f"{self.layout.program} output"

    def pvalue_columns(self, kind: str | None = None) -> list[str]:
        """List the columns to analyse. There are several if the table has several comparisons."""
        layout = self.layout
        logs, plain = self.header.best(layout.log_pvalue), self.header.best(layout.pvalue)
        return {None: logs or plain, "p": plain, layout.log_kind: logs}.get(kind, [])

    def log_kind(self, column: str) -> str | None:
        """Give the kind of a column in which the program writes logarithms of p-values."""
        return self.layout.log_kind if column in self.header.all(self.layout.log_pvalue) else None

    def no_tests(self) -> dict[str, Bools]:
        """Mark the rows that hold no test, by reason."""
        marked: dict[str, Bools] = {}
        for rule in self.layout.no_tests:
            if (column := self.header.first(rule.column)) is None:
                continue
            cells = self.table.text(column)
            pattern = re.compile(rule.labels, re.IGNORECASE)
            labels = pc.unique(cells)
            fitting = np.array([bool(pattern.fullmatch(x)) for x in labels.to_pylist()], dtype=bool)
            # If every row is of that sort, the user has picked them out on purpose.
            if fitting.any() and not fitting.all():
                marked[rule.reason] = to_mask(pc.is_in(cells, labels.filter(fitting)))
        return marked

    def notices(self, *columns: str, is_chosen: bool) -> list[Notice]:
        """List the caveats of analysing `columns`. `is_chosen` says that the user named them."""
        layout, header = self.layout, self.header
        notices = [layout.caveat] if layout.caveat else []
        if invalid := [name for name in header.all(layout.best_of_many) if name in columns]:
            notices.append(caveats.best_variant(invalid[0], header.all(layout.pvalue)))
        others = [name for name in header.all(layout.other_tests) if name not in columns]
        if others and not is_chosen:
            notices.append(caveats.other_tests(columns[0], others))
        return notices


def recognise(table: Table) -> Match | None:
    """Find the first layout that fits the table. Its results play no part in that."""
    header = Header(table)
    for layout in LAYOUTS:
        if all(map(header.best, layout.signature)) and _is_constant(table, header, layout.constant):
            return Match(layout, table, header)
    return None


def _is_constant(table: Table, header: Header, wanted: str) -> bool:
    column = header.first(wanted)
    return column is None or pc.count_distinct(table.text(column)).as_py() == 1
