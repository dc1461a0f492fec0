"""Finds the rows that meet a condition such as "team=ads", and labels rows by group or period."""

import operator
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from seqe_core.base.text import quoted
from seqe_core.errors import InputError
from seqe_core.io.columns.invalid import refuse_cells
from seqe_core.io.columns.profile import n_dates, searched
from seqe_core.io.numbers import is_number, parse_numbers
from seqe_core.io.options import ReadOptions
from seqe_core.io.order import KeyType, sort_keys
from seqe_core.io.table import Table, to_mask
from seqe_core.stats.arrays import Bools

PERIODS = {"year": "%Y", "quarter": "%Y-Q%q", "month": "%Y-%m"}
"""Each period of a date, with the format of its labels."""
_SIGN = re.compile("[<>!=]?=|[<>]")
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_DATE = re.compile(r"\d{4}(-?Q[1-4]|-\d\d(-\d\d([ T]\d\d:\d\d(:\d\d)?)?)?)?", re.IGNORECASE)


@dataclass(frozen=True)
class Condition:
    """What a row must have in one column."""

    column: str
    sign: str
    """One of =, !=, <, <=, > and >=."""
    value: str

    def __str__(self) -> str:
        gap = " " if self.value.startswith("=") else ""  # or it would join the sign
        return f"{self.column}{self.sign}{gap}{self.value}"

    @property
    def is_ordering(self) -> bool:
        return self.sign in _ORDERINGS

    def met(self, table: Table, options: ReadOptions) -> Bools:
        """Mark the rows that meet it. A date such as 2024 or 2024-03-15 stands for all its time."""
        name, value = self.column, self.value
        is_equal = to_mask(pc.equal(table.text(name), value))
        found = None
        if is_number(value) or _DATE.fullmatch(value):
            found = sort_keys(table, name, options.date_order)
        if found and found.read_as is KeyType.DATES:
            keys, unreadable = found.keys, found.unreadable
            first, last = self._span()
        elif found and is_number(value) and (found.read_as is KeyType.NUMBERS or self.is_ordering):
            numbers = parse_numbers(table.columns[name])
            keys, unreadable = numbers.values, numbers.unreadable
            first = last = parse_numbers(pa.chunked_array([[value]])).values[0]
        elif self.is_ordering:
            raise InputError(
                f"{quoted(name)} cannot be compared with {quoted(value)}. {self.sign} needs "
                "numbers, or dates written as 2024, 2024-Q1, 2024-03 or 2024-03-15.",
                setting="where",
            )
        else:
            return is_equal ^ (self.sign == "!=")
        if not self.is_ordering:
            return (is_equal | (first <= keys) & (keys <= last)) ^ (self.sign == "!=")
        if unreadable.any() and not options.skip_invalid:
            refuse_cells(table, name, unreadable, f"cannot be compared with {quoted(value)}")
        return np.asarray(_ORDERINGS[self.sign](keys, first if self.sign in ("<", ">=") else last))

    def _span(self) -> tuple[float, float]:
        """Give the first and the last moment of the date, in seconds."""
        try:
            period = pd.Period(self.value.upper() if _DATE.fullmatch(self.value) else "no date")
            return period.start_time.timestamp(), period.end_time.timestamp()
        except ValueError as error:
            message = f"{quoted(self.value)} is no date such as 2024, 2024-Q1 or 2024-03-15."
            raise InputError(message, setting="where") from error


def read_condition(text: str, table: Table, setting: str = "where") -> Condition:
    """Read "COLUMN=TEXT" or the like. A column's name may hold a sign too, as "age>60" does."""
    parts = [
        (text[: m.start()].strip(), m[0], text[m.end() :].strip()) for m in _SIGN.finditer(text)
    ]
    if not parts:
        message = f"{quoted(text)} is not of the form COLUMN=TEXT, nor with !=, <= or >=."
        raise InputError(message, setting=setting)
    name, sign, value = next((part for part in parts[::-1] if part[0] in table.columns), parts[0])
    return Condition(table.find(name, setting), sign.replace("==", "="), value)


def groupings(table: Table) -> dict[str, str]:
    """List the ways to group rows, each with its words: the columns, and the periods of dates."""
    ways = {}
    for name in searched(table):
        ways[name] = name
        if n_dates(table, name) > 1:
            ways |= {f"{name}:{period}": f"{period.capitalize()} of {name}" for period in PERIODS}
    return ways


def read_grouping(text: str, table: Table, setting: str) -> tuple[str, str | None]:
    """Read "COLUMN" or "COLUMN:PERIOD" as a column and one of the `PERIODS`, or None."""
    name, _, period = text.rpartition(":")
    if text in table.columns or period not in PERIODS:
        return table.find(text, setting), None
    return table.find(name, setting), period


def group_labels(
    table: Table, grouping: str, date_order: str | None, setting: str = "column"
) -> pa.ChunkedArray:
    """Label each row by its text in "COLUMN", or as in 2024-Q1 by "COLUMN:PERIOD"."""
    name, period = read_grouping(grouping, table, setting)
    if period is None:
        return table.text(name)
    found = sort_keys(table, name, date_order)
    if found.read_as is not KeyType.DATES:
        raise InputError(f"{quoted(name)} holds no dates, so it has no {period}s.", setting=setting)
    is_dated = ~np.isnan(found.keys)
    moments = np.where(is_dated, np.floor(found.keys), 0).astype(np.int64).astype("datetime64[s]")
    months, places = np.unique(moments.astype("datetime64[M]"), return_inverse=True)
    labels = pa.array([pd.Period(str(month)).strftime(PERIODS[period]) for month in months])
    return pc.if_else(is_dated, labels.take(places), table.text(name))
