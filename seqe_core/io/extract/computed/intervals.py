"""Splits intervals that are written in one cell, such as "[0.1, 0.5]" or "1.2 (0.9-1.6)"."""

import pyarrow.compute as pc

from seqe_core.io.columns.samples import sample_rows
from seqe_core.io.extract.computed.columns import named
from seqe_core.io.extract.computed.result import with_column
from seqe_core.io.table import Table, to_mask

_NUMBER = r"[-−]?\d*\.?\d+(?:[eE][-+]?\d+)?"
_CELL = (
    rf"^(?:(?P<estimate>{_NUMBER})\**\s*[(\[]|[(\[]?)\s*(?P<lower>{_NUMBER})\s*(?:[,;–-]|to)\s*"
    rf"(?P<upper>{_NUMBER})\s*[)\]]?$"
)


def with_split_intervals(table: Table) -> Table:
    """Add a column for each part of the first column of intervals, if there is one."""
    for name in named(table, r"(.* )?(\d*ci\d*|interval|conf int)( .*)?"):
        some = table.text(name, sample_rows(table))
        if to_mask(pc.match_substring_regex(some, _CELL)).mean() <= 0.5:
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
