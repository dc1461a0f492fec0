"""Adds one typed result to a visitor's study, and takes that back."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np
import pyarrow as pa

from seqe_core.base.text import quoted
from seqe_core.errors import InputError
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.options import ReadOptions
from seqe_core.io.sources.opening import Source
from seqe_core.plan import fingerprint
from seqe_core.present.growth import with_row
from seqe_core.stats.kinds import KINDS, Kind
from seqe_core.study import Study
from seqe_core.ui.session.typed_numbers import FIRST_COUNTS, as_rows, computed_fields
from seqe_core.ui.session.workspace import Workspace

VALUE_COLUMN, ID_COLUMN = "pvalue", "id"


def can_grow(study: Study) -> bool:
    options = study.reading.options
    is_open = options.shuffle is None and not options.descending and not options.all_columns
    return is_open and study.result.next_threshold is not None


def _is_computed(workspace: Workspace) -> bool:
    if workspace.awaits_data:
        return workspace.options.kind == "ab"
    return workspace.reading().stream.computation is not None


def fields(workspace: Workspace) -> dict[str, str]:
    """List the columns that a new result needs, each with its label. The value's is first."""
    if _is_computed(workspace):
        return FIRST_COUNTS if workspace.awaits_data else computed_fields(workspace.reading())
    options = workspace.options if workspace.awaits_data else workspace.reading().options
    if workspace.awaits_data:
        options = replace(options, column=VALUE_COLUMN, id_column=ID_COLUMN)
    labels = {options.column: f"Its result ({KINDS[options.kind or 'p'].label.removesuffix('s')})"}
    labels.setdefault(options.id_column, "Its name (optional)")
    placing = [options.order_by, options.relation and getattr(options, options.relation.option)]
    labels |= {column: f"Its {quoted(column)}" for column in placing}
    return {column: label for column, label in labels.items() if column}


def _require_value(text: str, kind: Kind) -> None:
    if not text.strip():
        raise InputError("Enter the test's result.")
    values = parse_numbers(pa.chunked_array([[text]], pa.string())).values
    if np.isnan(values[0]):
        raise InputError(f"{quoted(text)} is not a number.")
    if kind.out_of_range(values)[0]:
        raise InputError(f"{quoted(text)} is out of range: {kind.rule}.")


def add_result(workspace: Workspace, cells: Mapping[str, str]) -> None:
    """Add a result as the stream's last test. If it would not be, raise and change nothing."""
    earlier, is_computed = (
        None if workspace.awaits_data else workspace.reading(),
        _is_computed(workspace),
    )
    n_rows = earlier.table.n_rows if earlier else 0
    found = earlier.options if earlier else ReadOptions(column=VALUE_COLUMN, id_column=ID_COLUMN)
    if not is_computed:
        _require_value(next(iter(cells.values())), KINDS[found.value_kind])
    elif not earlier:
        found = ReadOptions(kind="ab", id_column=next(iter(FIRST_COUNTS)))
    if found.id_column and not cells.get(found.id_column, "").strip():
        cells = {**cells, found.id_column: f"test {n_rows + 1}"}
    if is_computed:
        data = with_row(workspace.table() if earlier else None, *as_rows(cells, fields(workspace)))
    else:
        data = with_row(earlier.table if earlier else None, cells)
    source = Source(
        f"{PurePosixPath(workspace.source.name).stem}.csv",
        data,
        synthetic=workspace.source.synthetic,
        credit=workspace.source.credit,
    )
    # The ID column is fixed now, or a longer file could make another one look better.
    options = replace(workspace.options, sheet=None, encoding=None, id_column=found.id_column)
    grown = replace(workspace, source=source, options=options, has_typed_results=True)
    if not workspace.plan and not workspace.settings.path:
        # A few typed results may look sorted, which must not turn the study into a finished table.
        grown.settings = replace(workspace.settings, path=workspace.shown_settings.path)
        grown.answered |= {"path"}
    stream, now = grown.reading().stream, grown.reading().options
    if now.column != found.column or (now.kind or "p") != (found.kind or "p"):
        raise InputError("Say which column to analyse, and what it holds, under Columns and order.")
    is_new = bool((stream.rows > n_rows).any())
    is_further_look = (
        is_computed and earlier and not is_new and stream.n_skipped <= earlier.stream.n_skipped
    )
    if is_further_look and workspace.plan:
        raise InputError(
            "This is another look at an earlier test. Each bound builds on the results before it, "
            "so a plan takes a test only once it and all that started before it have ended. Set "
            "the plan aside to add the look."
        )
    if not is_new and not is_further_look:
        raise InputError("This row would be skipped. Check its result and its place in the order.")
    if is_new and stream.rows[-1] <= n_rows:
        raise InputError("This test would not come last, and would change the earlier results.")
    if plan := workspace.plan:
        # As CSV a value or an ID may be spelled otherwise, which is no change of history.
        continuation = workspace.study().continuation if earlier else None
        intact = continuation is not None and not continuation.problems
        named = stream if plan.options.id_column else replace(stream, source_ids=None)
        sha256 = fingerprint(named, plan.n_rows) if intact else plan.sha256
        grown.plan = replace(
            plan, options=replace(plan.options, sheet=None, encoding=None), sha256=sha256
        )
    grown.study()
    grown.before_adding, grown.stop = replace(workspace, before_adding=None), None
    workspace.become(grown)


def take_back(workspace: Workspace) -> None:
    if before := workspace.before_adding:
        workspace.become(replace(before, settings=workspace.settings, sets=workspace.sets))
