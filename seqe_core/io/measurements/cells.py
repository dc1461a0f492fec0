"""Reads the cells of the samples as numbers, and puts read counts on a scale that can be tested."""

import numpy as np
import pyarrow.compute as pc

from seqe_core.base.text import quoted
from seqe_core.errors import InputError
from seqe_core.io.extract.computed.labels import total_rows
from seqe_core.io.measurements.samples import Samples
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.options import AS_GIVEN, LOG_CPM
from seqe_core.io.table import Table, to_mask
from seqe_core.stats.arrays import Bools, Floats

_ROWS_JUDGED = 2000
_UNASSIGNED_READS = (  # as HTSeq and STAR count them
    r"^(__(no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)"
    r"|N_(unmapped|multimapping|noFeature|ambiguous))$"
)


def read_values(table: Table, samples: Samples, used: Bools, *, skip_invalid: bool) -> Floats:
    """Give a row for each feature and a column for each `used` sample, with NaN for missing."""
    if samples.in_rows:
        names, rows = samples.columns, used
    else:
        names = [name for name, is_used in zip(samples.columns, used, strict=True) if is_used]
        rows = np.arange(table.n_rows) >= samples.has_label_row
    misshapen = np.zeros(table.n_rows, bool) if table.misshapen is None else table.misshapen
    if (misshapen & rows).any() and not skip_invalid:
        raise InputError(
            f"{table.locate(int((misshapen & rows).argmax()))} has too many or too few cells. "
            "Mend it, or skip such rows.",
            setting="skip_invalid",
        )
    values = np.empty((len(names), table.n_rows))
    for column, name in zip(values, names, strict=True):
        numbers = parse_numbers(table.columns[name])
        if (unreadable := numbers.unreadable & rows).any() and not skip_invalid:
            row = int(unreadable.argmax())
            cell = table.text(name, slice(row, row + 1))[0].as_py()
            raise InputError(
                f"{table.locate_cell(row, name)} holds {quoted(cell)}, which is no number. Mend "
                "it, or skip such cells, which then count as missing.",
                setting="skip_invalid",
            )
        column[:] = np.where(np.isfinite(numbers.values) & ~misshapen, numbers.values, np.nan)
    return values[:, used] if samples.in_rows else values.T


def rows_of_no_feature(annotations: Table) -> dict[str, Bools]:
    """Mark the rows that are no features, by reason. They must not enter a sample's depth."""
    if not annotations.columns:
        return {}
    first = annotations.names[0]
    unassigned = to_mask(pc.match_substring_regex(annotations.text(first), _UNASSIGNED_READS))
    totals = total_rows(annotations, first)
    return {"the reads of no feature": unassigned, "a total of other rows": totals}


def transformed(values: Floats, transform: str | None) -> Floats:
    """Apply the stated transform. Without one, refuse what looks like raw read counts."""
    if transform == LOG_CPM:
        return _log_counts_per_million(values)
    if transform is None and _are_counts(values):
        raise InputError(
            "These look like raw read counts or intensities, which also differ by each sample's "
            f"depth. Take log counts per million (--transform {LOG_CPM}). If they are normalised "
            f"already, use them as they are (--transform {AS_GIVEN}).",
            setting="transform",
            options=[LOG_CPM, AS_GIVEN],
        )
    return values


def _are_counts(values: Floats) -> bool:
    """Look for whole numbers with a long upper tail. Estimated counts are whole only in part."""
    some = values[:: max(len(values) // _ROWS_JUDGED, 1)]
    some = some[~np.isnan(some)]
    positive = some[some > 0]
    if not len(positive) or some.min() < 0 or positive.max() < 20:
        return False
    is_whole = np.mean(positive == np.round(positive)) > 0.2
    return bool(is_whole and (some.mean() > 1.2 * np.median(some) or np.median(some) == 0))


def _log_counts_per_million(counts: Floats) -> Floats:
    depths = np.nansum(counts, axis=0)
    if (counts < 0).any() or not depths.all():
        seen = "some values are negative" if (counts < 0).any() else "a sample has no reads"
        raise InputError(
            f"Log counts per million need read counts, but {seen}.",
            setting="transform",
            options=[AS_GIVEN],
        )
    # The 1 is added after scaling, so that a count of 0 says nothing about its sample's depth.
    counts *= 1e6 / depths
    counts += 1
    return np.log2(counts, out=counts)
