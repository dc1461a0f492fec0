"""Gives each metric or arm of an A/B table its own rows, where the file has them side by side."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from seqe_core.io.columns.spelling import plain_name
from seqe_core.io.extract.computed.ab_rows import arm_column
from seqe_core.io.extract.computed.arm_columns import ArmColumns, without_arm
from seqe_core.io.extract.computed.arm_tests import read_summaries
from seqe_core.io.extract.computed.columns import NumberReader
from seqe_core.io.extract.computed.pvalue_looks import find_repeated_id
from seqe_core.io.extract.computed.result import with_column
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table

_FAILURES = re.compile(r"\b(no|not|non|failed)\b")


def one_row_per_arm(
    table: Table, found: ArmColumns, options: ReadOptions
) -> tuple[Table, ReadOptions]:
    """Reshape a table whose columns hold more than two arms."""
    arms = {side: found.settled(side) for side in found.candidates}
    _require_possible(table, list(arms.values()), options)
    long, arm = _stacked(table, found, arms, "arm", options, numbers_rows=True)
    return long, replace(options, roles=[*(options.roles or ()), f"arm={arm}"])


def one_row_per_metric(
    table: Table, found: ArmColumns, options: ReadOptions
) -> tuple[Table, ReadOptions] | None:
    """Reshape a table that has several kinds of success for the same trials, if it is one."""
    metrics: dict[str, dict[str, str]] = {}
    arms = []
    for side, roles in found.candidates.items():
        if len(roles["trials"]) > 1:
            return None
        for name in roles.get("successes", ()):
            if not _FAILURES.search(plain_name(name)):
                metrics.setdefault(without_arm(name), {})[f"successes {side}".strip()] = name
                arms.append({"trials": roles["trials"][0], "successes": name})
    if len(metrics) < 2 or any(len(each) < len(found.candidates) for each in metrics.values()):
        return None
    _require_possible(table, arms, options)
    numbers_rows = found.is_wide and not arm_column(table, options, found)
    long, _ = _stacked(table, found, metrics, "metric", options, numbers_rows=numbers_rows)
    return long, options


def _require_possible(table: Table, arms: Sequence[dict[str, str]], options: ReadOptions) -> None:
    """Read the arms before the table is reshaped, so that an error names the file's own cell."""
    for arm in arms:
        read_summaries(NumberReader(table, options.skip_invalid), arm)


def _stacked(
    table: Table,
    found: ArmColumns,
    parts: Mapping[str, Mapping[str, str]],
    heading: str,
    options: ReadOptions,
    *,
    numbers_rows: bool,
) -> tuple[Table, str]:
    """Repeat each row for each part, and return the table with the column that names the parts.

    A part says which of the file's columns fills each new one.
    """
    rows, places = np.divmod(np.arange(table.n_rows * len(parts)), len(parts))
    new_names = list(next(iter(parts.values())))
    stacked = {name for part in parts.values() for name in part.values()}
    dropped = set(found.names) - {
        name for arm in found.candidates.values() for name in arm["trials"] if name not in stacked
    }
    columns = {name: table.text(name, rows) for name in table.names if name not in dropped}
    for new in new_names:
        chunks = [chunk for part in parts.values() for chunk in table.text(part[new]).chunks]
        columns[new] = pa.chunked_array(chunks).take(places * table.n_rows + rows)
    long = Table(columns, how=table.how, sheet=table.sheet, notices=table.notices)
    if numbers_rows and find_repeated_id(table, options, [*found.names]) is None:
        long, _ = with_column(long, "experiment", rows + 1)
    return with_column(long, heading, np.array(list(parts))[places])
