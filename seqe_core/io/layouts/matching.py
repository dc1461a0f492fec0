"""Finds the layout that fits a table's column names, and applies it to its columns and rows."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from seqe_core.base.notice import Notice, Remedy, remedy
from seqe_core.base.text import counted, listed, quoted
from seqe_core.base.vocabulary import plain_name
from seqe_core.io.layouts.layout import Layout
from seqe_core.io.layouts.programs import LAYOUTS
from seqe_core.io.table import Table, to_mask
from seqe_core.notices import programs
from seqe_core.stats.arrays import Bools
from seqe_core.stream import Stream

# R writes "#CHROM" as "X.CHROM", Perseus marks a column's type with "N: ", and a repeated header
# is read as "pvalue (2)".
_DECORATION = re.compile(r"^X(?=[._\d])|^(?i:[NCTM])(: |\.\.)| \(\d+\)$")
_INTERCEPT = "intercept"
_ROWS_PER_UNIT = 1.2  # a few variants share a position or an ID in any table


def _words(name: str) -> str:
    return plain_name(_DECORATION.sub("", name))


def _key(name: str) -> str:
    return _words(name).replace(" ", "")


@cache
def _wildcard(wanted: str) -> re.Pattern[str]:
    """Compile a name with "*" into a pattern for the words of one name in each line."""
    parts = wanted.split("*")
    pattern = ""
    for before, after in pairwise(parts):
        pattern += " ?".join(_key(before))
        pattern += " .*" if before and not before[-1].isalnum() else ".*"
        pattern += " " if after and not after[0].isalnum() else ""
    return re.compile(f"^{pattern}{' ?'.join(_key(parts[-1]))}$", re.MULTILINE)


class Header:
    """Looks up a table's columns by the names that a layout gives them."""

    def __init__(self, table: Table) -> None:
        self._names: dict[str, list[str]] = defaultdict(list)
        spellings: dict[str, None] = {}
        for name in table.columns:
            spellings[words := _words(name)] = None
            self._names[words.replace(" ", "")].append(name)
        self._lines, self._keys = "\n".join(spellings), "\n".join(self._names)

    def _matches(self, wanted: str) -> list[str]:
        if "*" not in wanted:
            return self._names.get(_key(wanted), []) if wanted else []
        if not all(_key(part) in self._keys for part in wanted.split("*")):
            return []  # without the cost of compiling a pattern
        keys = dict.fromkeys(x.replace(" ", "") for x in _wildcard(wanted).findall(self._lines))
        # An intercept is tested too, but nobody asks about it.
        return [name for key in keys if _INTERCEPT not in key for name in self._names[key]]

    def all(self, wanted: str) -> list[str]:
        """List the columns that fit any alternative, the preferred ones first."""
        names = (name for each in wanted.split(" or ") for name in self._matches(each))
        return list(dict.fromkeys(names))

    def best(self, wanted: str) -> list[str]:
        """List the columns that fit the first alternative that any column fits."""
        return next(filter(None, map(self._matches, wanted.split(" or "))), [])

    def first(self, wanted: str) -> str | None:
        return next(iter(self.best(wanted)), None)

    def copies(self, name: str) -> list[str]:
        """List the columns that R or pandas renamed when tables were joined, such as "p.1"."""
        suffixes = (*"123456789", "x", "y")
        return [copy for suffix in suffixes for copy in self._names.get(_key(name) + suffix, [])]

    def only(self, wanted: str) -> str | None:
        """Give the best column, unless there are several, as with one for each comparison."""
        names = self.best(wanted)
        return names[0] if len(names) == 1 else None


@dataclass(frozen=True, eq=False)
class Match:
    """A layout, applied to the table that it fits."""

    layout: Layout
    table: Table
    header: Header

    @property
    def description(self) -> str:
        return self.layout.description or f"{self.layout.program} output"

    @property
    def signature_columns(self) -> list[str]:
        """The columns by which the layout was recognised."""
        return self.header.all(" or ".join(self.layout.signature))

    def pvalue_columns(self, kind: str | None = None) -> list[str]:
        """List the columns to analyse. There are several if the table has several comparisons."""
        layout, header = self.layout, self.header
        others = header.all(layout.other_tests)
        logs = header.best(layout.log_pvalue)
        plain = [name for name in header.best(layout.pvalue) if name not in others]
        names = {None: logs or plain, "p": plain, layout.log_kind: logs}.get(kind, [])
        return list(dict.fromkeys(names + header.copies(names[0]))) if names else []

    def log_kind(self, column: str) -> str | None:
        """Give the kind of a column in which the program writes logarithms of p-values."""
        return self.layout.log_kind if column in self.header.all(self.layout.log_pvalue) else None

    def rows_with(self, column: str, labels: str) -> Bools:
        """Mark the rows whose cell in a column fits a regular expression, in any case."""
        if (name := self.header.first(column)) is None:
            return np.zeros(self.table.n_rows, dtype=bool)
        cells, pattern = self.table.text(name), re.compile(labels, re.IGNORECASE | re.DOTALL)
        found = pc.unique(cells)
        fitting = np.array([bool(pattern.fullmatch(x)) for x in found.to_pylist()], dtype=bool)
        return to_mask(pc.is_in(cells, found.filter(fitting)))

    def no_tests(self) -> dict[str, Bools]:
        """Mark the rows that hold no test, by reason."""
        marked = {r.reason: self.rows_with(r.column, r.labels) for r in self.layout.no_tests}
        # If every row is of that sort, the user has picked them out on purpose.
        return {reason: rows for reason, rows in marked.items() if rows.any() and not rows.all()}

    def notices(self, *columns: str, is_chosen: bool) -> list[Notice]:
        """List the notices about analysing `columns`. With `is_chosen`, the user named them."""
        layout, header = self.layout, self.header
        notices = [layout.caveat] if layout.caveat else []
        if invalid := [name for name in header.all(layout.best_of_many) if name in columns]:
            valid, column = header.all(layout.pvalue), quoted(invalid[0])
            instead = quoted(valid[0]) if valid else "the p-values from permutations"
            notices.append(programs.BEST_VARIANT(*_use(valid), column=column, instead=instead))
        rivals = [name for name in header.all(layout.pvalue) if name in columns]
        if len(rivals) > len(header.best(layout.pvalue)):
            step = remedy(f"Use {quoted(rivals[0])}", column=rivals[0], all_columns=False)
            notices.append(programs.SAME_HYPOTHESIS(step, columns=listed(rivals, 3)))
        others = [name for name in header.all(layout.other_tests) if name not in columns]
        if others and not is_chosen:
            column, rest = quoted(columns[0]), listed(others, 3)
            notices.append(programs.OTHER_TESTS(*_use(others), column=column, others=rest))
        return notices


def _use(columns: list[str]) -> list[Remedy]:
    return [remedy(f"Use {quoted(name)}", column=name) for name in columns[:3]]


def recognise(table: Table) -> Match | None:
    """Find the first layout that fits the table. Its results play no part in that."""
    header = Header(table)
    for layout in LAYOUTS:
        if all(map(header.best, layout.signature)):
            constant = header.first(layout.constant)
            if constant is None or table.n_distinct(constant) == 1:
                return Match(layout, table, header)
    return None


def with_conventions(stream: Stream, match: Match) -> Stream:
    """Correct the p-values that are the least of several, and raise the doubts that rows show."""
    return _doubt_repeated_units(_doubt_failed_check(_corrected(stream, match), match), match)


def _corrected(stream: Stream, match: Match) -> Stream:
    rule = match.layout.least_of
    if rule is None or stream.column not in match.pvalue_columns():
        return stream
    is_least = match.rows_with(rule.column, rule.labels)[stream.rows - 1]
    if not is_least.any():
        return stream
    values = np.where(is_least, np.minimum(rule.n_pvalues * stream.values, 1), stream.values)
    rows, program = counted(int(is_least.sum()), "row"), match.layout.program
    note = programs.LEAST_OF_SEVERAL(rows=rows, program=program, factor=rule.n_pvalues)
    return replace(stream, values=values).with_notices(note)


def _doubt_failed_check(stream: Stream, match: Match) -> Stream:
    term = _words(stream.column or "").removeprefix("p ")
    if (column := match.header.first(match.layout.passed.replace("*", term))) is None:
        return stream
    strong = stream.rows[stream.values <= 0.05] - 1
    if not len(failed := strong[match.rows_with(column, r"false|f|0(\.0)?")[strong]]):
        return stream
    label = match.table.text(column, failed[:1])[0].as_py()
    step = remedy("Leave out the rows that failed", where=(f"{column}!={label}",))
    doubt = programs.FAILED_CHECK(step, column=quoted(column), n=len(failed), of=len(strong))
    return stream.with_notices(doubt)


def _doubt_repeated_units(stream: Stream, match: Match) -> Stream:
    if (column := match.header.first(match.layout.units)) is None:
        return stream
    n_units = pc.count_distinct(match.table.columns[column].take(stream.rows - 1)).as_py()
    if len(stream) < _ROWS_PER_UNIT * n_units:
        return stream
    return stream.with_notices(programs.ROWS_COUNTED(n_rows=len(stream), n_units=n_units))
