"""Finds the columns that play a role in computing tests, and reads their numbers."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from seqe_core.base.text import listed, quoted
from seqe_core.errors import InputError
from seqe_core.io.columns.names import read_name
from seqe_core.io.columns.samples import sample
from seqe_core.io.columns.spelling import plain_name
from seqe_core.io.extract.cells import unsaved_formulas
from seqe_core.io.extract.invalid import refuse_cells
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Bools, Floats

MOST_SEARCHED = 200


def assigned(table: Table, options: ReadOptions, role: str) -> str | None:
    """Give the column that the user named for a role. The empty string means none."""
    name = options.role_columns.get(role)
    return table.find(name, "roles") if name else name


def named(table: Table, pattern: str, apart_from: Collection[str | None] = ()) -> list[str]:
    """List the columns whose plain names match `pattern` as a whole."""
    names = [name for name in table.names[:MOST_SEARCHED] if name not in apart_from]
    return [name for name in names if re.fullmatch(pattern, plain_name(name))]


def with_numbers(table: Table, names: list[str]) -> list[str]:
    """Keep the columns that hold numbers other than p-values."""
    return [name for name in names if not read_name(name).is_p and sample(table, name).is_numeric]


def only(names: list[str], what: str, setting: str, advice: str = "Choose one.") -> str | None:
    """Return the one candidate, if there is any. Several are a question for the user."""
    if len(names) > 1:
        message = f"Several columns could hold the {what}: {listed(names)}. {advice}"
        raise InputError(message, setting=setting, options=names)
    return names[0] if names else None


@dataclass
class NumberReader:
    """Reads columns of numbers, and refuses impossible rows unless they may be skipped."""

    table: Table
    skip_invalid: bool
    invalid: Bools = field(init=False)

    def __post_init__(self) -> None:
        self.invalid = np.zeros(self.table.n_rows, dtype=bool)

    def read(self, column: str) -> Floats:
        """Read a column, with NaN for a missing or skipped cell."""
        numbers = parse_numbers(self.table.columns[column])
        self.invalid |= unsaved_formulas(self.table, column, self.skip_invalid)
        if self.table.misshapen is not None:
            self.refuse(column, self.table.misshapen, "is in a row that does not match the header")
        bad = numbers.unreadable | numbers.below | numbers.above
        self.refuse(column, bad, "is not a number")
        # A division by 0 leaves an infinite number, which says nothing.
        return np.where(bad | np.isinf(numbers.values), np.nan, numbers.values)

    def refuse(self, column: str, bad: Bools, problem: str) -> None:
        """Raise an error that names the first bad row, or else mark the rows as skipped."""
        if bad.any() and not self.skip_invalid:
            refuse_cells(self.table, column, bad, problem)
        self.invalid |= bad


def describe_roles(columns: dict[str, str]) -> str:
    """Say in a sentence which column was read as what."""
    parts = [f"{role.replace('-', ' ')}: {quoted(name)}" for role, name in columns.items()]
    return f"Columns read as {'; '.join(parts)}."
