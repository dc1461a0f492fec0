"""Reads each test's threshold from a column, and refuses those that were set with hindsight."""

from dataclasses import replace

import numpy as np

from seqe_core.base.notice import remedy
from seqe_core.base.text import quoted
from seqe_core.base.vocabulary.programs import BATCH
from seqe_core.base.vocabulary.pvalue_names import read_name
from seqe_core.checks.thresholds import anticipate_results, follow_own_batch, sign_of_hindsight
from seqe_core.errors import InputError
from seqe_core.io.columns.labels import keys_of
from seqe_core.io.columns.profile import named_as
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table
from seqe_core.notices.own_rules import THRESHOLDS_FOLLOW, UNUSED_THRESHOLDS
from seqe_core.stats.arrays import Floats
from seqe_core.stream import Stream

_ONLINE_FDR = "alphai"


def with_thresholds(stream: Stream, table: Table, options: ReadOptions) -> Stream:
    """Give the stream the thresholds of the named column, or point out a column of them."""
    if options.threshold_column is None:
        if _ONLINE_FDR not in table.columns or named_as(table, BATCH):
            return stream
        step = remedy("Use the file's thresholds", threshold_column=_ONLINE_FDR)
        return stream.with_notices(UNUSED_THRESHOLDS(step, column=quoted(_ONLINE_FDR)))
    column = table.find(options.threshold_column, "threshold_column")
    if not stream.evidence.is_pvalue or options.looks or options.shuffle is not None:
        raise InputError(
            "Thresholds from a column need one p-value for each, in the order of the tests.",
            setting="threshold_column",
        )
    numbers, positions = parse_numbers(table.columns[column]), stream.rows - 1
    given = np.where(numbers.below | numbers.above, np.nan, numbers.values)
    if len(bad := positions[~((given >= 0) & (given <= 1))[positions]]):
        seen = f"{table.show_cell(int(bad.min()), column)} is no threshold from 0 to 1."
        raise InputError(f"{seen} Every test needs one.", setting="threshold_column")
    thresholds = given[stream.rows - 1]
    if sign := _sign_in_table(table, column, stream, thresholds):
        raise InputError(
            f"The thresholds in {quoted(column)} {sign}. The bound needs thresholds that were "
            "fixed before their tests. For ranked tests choose the rule bh, or batch-bh.",
            setting="threshold_column",
        )
    doubts = (THRESHOLDS_FOLLOW(),) if anticipate_results(stream.values, thresholds) else ()
    return replace(stream, given_thresholds=given).with_notices(*doubts)


def _sign_in_table(table: Table, column: str, stream: Stream, thresholds: Floats) -> str | None:
    if sign := sign_of_hindsight(stream.values, thresholds):
        return sign
    # A name such as "fdr_threshold" says nothing, so the values must lie above the p-values too.
    if column == stream.column or (
        read_name(column).adjusted and (thresholds >= stream.values).all()
    ):
        return "are p-values themselves"
    for batch in named_as(table, BATCH):
        batches = np.unique(keys_of(table, [batch])[stream.rows - 1], return_inverse=True)[1]
        n_levels = len(np.unique(np.column_stack([batches, thresholds]), axis=0))
        is_level = n_levels == batches.max() + 1 < len(batches)
        if is_level and (column == _ONLINE_FDR or _contradict_decisions(table, stream, thresholds)):
            return "are the levels of a batch rule, which ranks the p-values within each batch"
        if follow_own_batch(stream.values, thresholds, batches):
            return "follow the p-values of their own batch"
    return None


def _contradict_decisions(table: Table, stream: Stream, thresholds: Floats) -> bool:
    """Tell whether onlineFDR's column of rejections marks other tests than the thresholds do."""
    if "R" not in table.columns:
        return False
    rejected = parse_numbers(table.columns["R"]).values[stream.rows - 1]
    return bool(((rejected == 0) & (stream.values < thresholds)).any())
