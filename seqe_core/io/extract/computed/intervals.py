"""Reads confidence intervals, and works out the standard errors that they stand for."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from seqe_core.io.columns.samples import sample, sample_rows
from seqe_core.io.extract.computed.columns import NumberReader, named
from seqe_core.io.extract.computed.result import with_column
from seqe_core.io.table import Table, to_mask
from seqe_core.stats.arrays import Floats
from seqe_core.stats.special import ndtri, stdtrit

_USUAL_LEVELS = (0.8, 0.85, 0.9, 0.95, 0.975, 0.99)
_NUMBER = r"[-−]?\d*\.?\d+(?:[eE][-+]?\d+)?"
_CELL = (
    rf"^(?:(?P<estimate>{_NUMBER})\**\s*[(\[]|[(\[]?)\s*(?P<lower>{_NUMBER})\s*(?:[,;–-]|to)\s*"
    rf"(?P<upper>{_NUMBER})\s*[)\]]?$"
)


def with_split_intervals(table: Table) -> Table:
    """Add a column for each part of intervals such as "[0.1, 0.5]" or "1.2 (0.9-1.6)"."""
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


@dataclass(frozen=True, eq=False)
class Intervals:
    """What each row's interval says about its estimate."""

    estimates: Floats
    """Their logarithms, if they are ratios."""
    errors: Floats
    are_ratios: bool
    level: float


def read_intervals(
    reader: NumberReader,
    columns: tuple[str, str],
    estimates: Floats,
    df: Floats | None,
    are_ratios: bool,
) -> Intervals:
    """Read the lower and the upper limits. Ratios also show by intervals that are lopsided."""
    lower, upper = map(reader.read, columns)
    reader.refuse(columns[0], lower > estimates, "is above its estimate")
    reader.refuse(columns[1], upper < estimates, "is below its estimate")
    if are_ratios := are_ratios or are_even_in_logs(lower, estimates, upper):
        reader.refuse(columns[0], lower < 0, "is negative, which a ratio cannot be")
        with np.errstate(divide="ignore", invalid="ignore"):
            lower, estimates, upper = np.log([lower, estimates, upper])
    level = _level(reader.table, columns[0])
    quantile = -ndtri((1 - level) / 2) if df is None else -stdtrit(df, (1 - level) / 2)
    with np.errstate(invalid="ignore"):
        return Intervals(estimates, (upper - lower) / (2 * quantile), are_ratios, level)


def are_even_in_logs(lower: Floats, estimates: Floats, upper: Floats) -> bool:
    """Tell whether the estimates lie in the middles of their intervals only on a log scale."""
    if (lower <= 0).any():
        return False
    with np.errstate(divide="ignore", invalid="ignore"):
        return (
            _lopsided(*np.log([lower, estimates, upper])) < _lopsided(lower, estimates, upper) / 2
        )


def _level(table: Table, lower: str) -> float:
    """Take the lowest level that a column or the limit's name states, and otherwise 95%."""
    for name in named(table, r"(confidence|conf|ci|interval) level|confidence"):
        stated = sample(table, name).values
        stated = np.where(stated > 1, stated / 100, stated)
        if len(stated) and np.isin(stated.round(6), _USUAL_LEVELS).all():
            return float(stated.min())
    in_name = re.search(r"(?<!\d)(80|90|99)(?!\d)", lower)
    return int(in_name[1]) / 100 if in_name else 0.95


def _lopsided(lower: Floats, estimates: Floats, upper: Floats) -> float:
    """Measure how far the estimates lie from the middles of their intervals."""
    wide = upper > lower
    offsets = np.abs(upper + lower - 2 * estimates)[wide] / (upper - lower)[wide]
    return float(np.nansum(offsets))
