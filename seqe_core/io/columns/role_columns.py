"""Finds the columns that play a role in computing tests, and reads their numbers."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seqe_core.base.text import listed
from seqe_core.errors import InputError
from seqe_core.io.columns.candidates import numeric_columns
from seqe_core.io.columns.cells import unsaved_formulas
from seqe_core.io.columns.invalid import refuse_cells
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table, as_text, matches
from seqe_core.stats.arrays import Bools, Floats

_THOUSANDS_MARK = "[,.' \u00a0\u2009\u202f]"


def assigned(table: Table, options: ReadOptions, role: str) -> str | None:
    """Give the column that the user named for a role. The empty string means none."""
    name = options.role_columns.get(role)
    return table.find(name, "roles") if name else name


def only(table: Table, names: list[str], what: str, setting: str) -> str:
    """Return the one candidate. Several, or none, are a question for the user."""
    if len(names) == 1:
        return names[0]
    message = f"Several columns could hold the {what}: {listed(names)}. Choose one."
    if not names:
        message = f"No column looks like {what}. The columns are: {listed(table.names, 30)}."
    raise InputError(message, setting=setting, options=names or numeric_columns(table))


def only_for_role(names: list[str], what: str, role: str) -> str:
    """Return the one candidate, or "" for none. Of several, the user must give one the role."""
    if len(names) > 1:
        message = f"Several columns could hold the {what}: {listed(names)}."
        advice = f"Name one with --role {role}=NAME."
        raise InputError(f"{message} {advice}", setting="roles", options=names)
    return "".join(names)


def has_thousands_marks(cells: pa.ChunkedArray) -> bool:
    """Tell whether counts are written as 13,678 or 13.678 or 13 678, with no other fractions."""
    if pc.all(pc.ascii_is_decimal(cells)).as_py():  # far quicker than the patterns
        return False
    marked = cells.filter(pc.match_substring_regex(cells, rf"\d{_THOUSANDS_MARK}\d"))
    in_threes = matches(marked, rf"^[1-9]\d{{0,2}}({_THOUSANDS_MARK}\d{{3}})+$")
    return len(marked) > 0 and bool(in_threes.all())


@dataclass
class NumberReader:
    """Reads columns of numbers, and refuses impossible rows unless they may be skipped."""

    table: Table
    skip_invalid: bool
    ignored: Bools | bool = False
    """Rows that are no tests, and so are read as missing whatever they hold."""
    invalid: Bools = field(init=False)

    def __post_init__(self) -> None:
        self.invalid = np.zeros(self.table.n_rows, dtype=bool)

    def read(self, column: str, *, are_counts: bool = False) -> Floats:
        """Read a column, with NaN for a missing or skipped cell."""
        cells = self.table.columns[column]
        if are_counts and cells.type == pa.string() and has_thousands_marks(as_text(cells)):
            cells = pc.replace_substring_regex(cells, _THOUSANDS_MARK, "")
        numbers = parse_numbers(cells)
        self.invalid |= unsaved_formulas(self.table, column, self.skip_invalid)
        if self.table.misshapen is not None:
            self.refuse(column, self.table.misshapen, "is in a row that does not match the header")
        bad = numbers.unreadable | numbers.below | numbers.above
        self.refuse(column, bad, "is not a number")
        # A division by 0 leaves an infinite number, which says nothing.
        return np.where(bad | self.ignored | np.isinf(numbers.values), np.nan, numbers.values)

    def refuse(self, column: str, bad: Bools, problem: str) -> None:
        """Raise an error that names the first bad row, or else mark the rows as skipped."""
        bad = bad & np.logical_not(self.ignored)
        if bad.any() and not self.skip_invalid:
            refuse_cells(self.table, column, bad, problem)
        self.invalid |= bad
