"""Gives each metric or arm of an A/B table its own rows, where the file has them side by side."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from seqe_core.base.vocabulary import experiments
from seqe_core.base.vocabulary.arm_names import without_arm
from seqe_core.io.columns.labels import find_repeated_id
from seqe_core.io.identify.arm_columns import ArmColumns, arm_column
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table, with_column

Parts = Mapping[str, Mapping[str, str]]
"""For each metric or arm: which of the file's columns fills each new one."""


@dataclass(frozen=True, eq=False, kw_only=True)
class _Stacked(Table):
    """A table that repeats each row of another, and whose errors name the cell in that one."""

    origin: Table
    parts: list[Mapping[str, str]]

    def locate(self, position: int) -> str:
        return self.origin.locate(position // len(self.parts))

    def locate_cell(self, position: int, name: str) -> str:
        row, part = divmod(position, len(self.parts))
        return self.origin.locate_cell(row, self.parts[part].get(name, name))


def reshaped(
    table: Table, found: ArmColumns, options: ReadOptions
) -> tuple[Table, ReadOptions] | None:
    """Reshape a table that has several kinds of success, or more than two arms, in one row."""
    if metrics := _metrics(found):
        numbers_rows = found.is_wide and not arm_column(table, options, found)
        return _stacked(table, found, metrics, "metric", options, numbers_rows)[0], options
    if len(found.candidates) <= 2:
        return None
    arms = {side: found.settled(side) for side in found.candidates}
    long, arm = _stacked(table, found, arms, "arm", options, numbers_rows=True)
    return long, replace(options, roles=[*(options.roles or ()), f"arm={arm}"])


def _metrics(found: ArmColumns) -> Parts:
    metrics: dict[str, dict[str, str]] = {}
    for side, roles in found.candidates.items():
        if len(roles["trials"]) > 1:
            return {}
        for name in roles.get("successes", ()):
            if not experiments.FAILURES.fits(name):
                metrics.setdefault(without_arm(name), {})[f"successes {side}".strip()] = name
    is_complete = all(len(each) == len(found.candidates) for each in metrics.values())
    return metrics if is_complete and len(metrics) > 1 else {}


def _stacked(
    table: Table,
    found: ArmColumns,
    parts: Parts,
    heading: str,
    options: ReadOptions,
    numbers_rows: bool,
) -> tuple[Table, str]:
    """Repeat each row for each part, and return the table with the column that names the parts."""
    rows, places = np.divmod(np.arange(table.n_rows * len(parts)), len(parts))
    stacked = {name for part in parts.values() for name in part.values()}
    kept = {name for arm in found.candidates.values() for name in arm["trials"]} - stacked
    columns = {n: table.text(n, rows) for n in table.names if n in kept or n not in found.names}
    for new in next(iter(parts.values())):
        chunks = [chunk for part in parts.values() for chunk in table.text(part[new]).chunks]
        columns[new] = pa.chunked_array(chunks).take(places * table.n_rows + rows)
    long: Table = _Stacked(
        columns,
        how=table.how,
        misshapen=None if table.misshapen is None else table.misshapen[rows],
        sheet=table.sheet,
        sheets=table.sheets,
        notices=table.notices,
        origin=table,
        parts=list(parts.values()),
    )
    if numbers_rows and find_repeated_id(table, options, found.names) is None:
        long, _ = with_column(long, "experiment", rows + 1)
    return with_column(long, heading, np.array(list(parts))[places])
