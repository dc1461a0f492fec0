"""Finds estimates with their standard errors or intervals, and t statistics."""

from dataclasses import dataclass

import pyarrow.compute as pc

from seqe_core.base import vocabulary as roles
from seqe_core.base.vocabulary import Role, experiments
from seqe_core.io.columns.candidates import numeric_columns
from seqe_core.io.columns.other_numbers import is_named_z
from seqe_core.io.columns.profile import named_as, numbers_named_as, profile, seen_rows
from seqe_core.io.columns.role_columns import assigned
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table, matches, to_mask, with_column

_NUMBER = r"[-−]?\d*\.?\d+(?:[eE][-+]?\d+)?"
_CELL = (
    rf"^(?:(?P<estimate>{_NUMBER})\**\s*[(\[]|[(\[]?)\s*(?P<lower>{_NUMBER})\s*(?:[,;–-]|to)\s*"
    rf"(?P<upper>{_NUMBER})\s*[)\]]?$"
)


@dataclass(frozen=True, eq=False)
class EstimateColumns:
    """The columns that could hold each part of an estimate."""

    table: Table
    """The file's table, with a column for each part of an interval that stands in one cell."""
    estimates: list[str]
    errors: list[str]
    lower: list[str]
    upper: list[str]

    @property
    def has_intervals(self) -> bool:
        return bool(self.lower and self.upper)


def find_estimates(table: Table, options: ReadOptions) -> EstimateColumns:
    """Take the columns that the user names, and find the others by their names."""
    table = _with_split_intervals(table)

    def find(given: str | None, role: Role, *taken: str) -> list[str]:
        return [given] if given else [n for n in numbers_named_as(table, role) if n not in taken]

    lower = find(assigned(table, options, "lower"), roles.LOWER_END)
    upper = find(assigned(table, options, "upper"), roles.UPPER_END)
    given = options.se_column and table.find(options.se_column, "se_column")
    errors = find(given, roles.STANDARD_ERROR) or find(None, experiments.SAMPLING_VARIANCE)
    if ("lower" in options.role_columns or options.interval_level) and not given:
        errors = []
    levels = [n for n in named_as(table, experiments.ERROR_LEVEL) if profile(table, n).is_constant]
    taken = (*lower, *upper, *errors, *levels, *named_as(table, roles.T))
    estimates = find(None, experiments.ESTIMATE, *taken)
    estimates = estimates or [name for name in named_as(table, roles.RATIO) if name not in taken]
    if options.column is not None:
        chosen = table.find(options.column, "column")
        is_meant = chosen in estimates or options.se_column or options.kind
        estimates = [chosen] if is_meant else []
    return EstimateColumns(table, estimates, errors, lower, upper)


def find_statistics(table: Table, options: ReadOptions) -> list[str]:
    """List the columns of t statistics, or of z-scores where the options ask to compute tests."""
    names = numbers_named_as(table, roles.T)
    if options.kind == "z" or (options.needs_computing and not names):
        names = [name for name in numbers_named_as(table, roles.Z) if is_named_z(table, name)]
    names = [name for name in names if profile(table, name).could_be_scores]
    if options.column is not None:
        chosen = table.find(options.column, "column")
        return [chosen] if chosen in names or options.df or options.kind else []
    if names or not options.kind:
        return names
    # Once the user has stated the kind, a vague name will do, or being the only numbers.
    numbers = numeric_columns(table)
    vague = numbers_named_as(table, experiments.PLAIN_STATISTIC)
    return vague or (numbers if len(numbers) == 1 else [])


def _with_split_intervals(table: Table) -> Table:
    """Add a column for each part of intervals such as "[0.1, 0.5]" or "1.2 (0.9-1.6)"."""
    for name in named_as(table, experiments.INTERVAL):
        if matches(table.text(name, seen_rows(table)), _CELL).mean() <= 0.5:
            continue
        cells = table.text(name)
        parts = pc.extract_regex(cells, _CELL)
        for part in ("estimate", "lower", "upper"):
            found = pc.struct_field(parts, part)
            if to_mask(pc.not_equal(found, "")).any():
                # A cell that is no interval stays as it is, so that an error can show it.
                table, _ = with_column(table, f"{name}: {part}", pc.coalesce(found, cells))
        break
    return table
