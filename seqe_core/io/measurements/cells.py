"""Reads the cells of the samples as numbers, and finds the rows that are no features."""

import numpy as np

from seqe_core.base.vocabulary import samples as words
from seqe_core.errors import InputError
from seqe_core.io.columns.labels import total_rows
from seqe_core.io.columns.profile import named_as
from seqe_core.io.measurements.samples import Samples
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.table import Table, matches
from seqe_core.stats.arrays import Bools, Floats

_UNASSIGNED_READS = (  # as HTSeq and STAR count them
    r"^(_*(no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)"
    r"|N_(unmapped|multimapping|noFeature|ambiguous))$"
)
_LEAST_INTENSITY = 10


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
            raise InputError(
                f"{table.show_cell(int(unreadable.argmax()), name)} is no number. Mend it, or "
                "skip such cells, which then count as missing.",
                setting="skip_invalid",
            )
        column[:] = np.where(np.isfinite(numbers.values) & ~misshapen, numbers.values, np.nan)
    return values[:, used] if samples.in_rows else values.T


def marks_missing_by_zero(table: Table, samples: Samples, values: Floats) -> bool:
    """Tell intensities as MaxQuant writes them: far above 0 if measured, and otherwise 0."""
    is_maxquant = named_as(table, words.PROTEIN_GROUPS) or words.INTENSITY.fits(samples.columns[-1])
    others = values[values != 0] if is_maxquant else values[:0]
    return 0 < others.size < values.size and not (others < _LEAST_INTENSITY).any()


def rows_of_no_feature(annotations: Table, *, all_rows: bool) -> dict[str, Bools]:
    """Mark the rows that are no features, by reason. They must not enter a sample's depth."""
    if not annotations.columns:
        return {}
    first = annotations.names[0]
    flags = [matches(annotations.text(n), r"^\+$") for n in named_as(annotations, words.NO_PROTEIN)]
    no_protein = np.any([matches(annotations.text(first), "^(CON|REV)__"), *flags], axis=0)
    return {
        "the reads of no feature": matches(annotations.text(first), _UNASSIGNED_READS),
        "a total of other rows": total_rows(annotations, first),
        "MaxQuant's mark of a contaminant or a doubtful protein": no_protein & (not all_rows),
    }
