"""Reads confidence intervals, and works out the standard errors that they stand for."""

import re
from dataclasses import dataclass

import numpy as np

from seqe_core.base.text import joined, quoted
from seqe_core.base.vocabulary import experiments
from seqe_core.io.columns.profile import searched, seen_rows
from seqe_core.io.columns.role_columns import NumberReader
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Floats
from seqe_core.stats.special import ndtri, stdtrit

_USUAL_LEVELS = (0.8, 0.85, 0.89, 0.9, 0.94, 0.95, 0.975, 0.98, 0.99, 0.995, 0.999)
_LEVEL_CELL = re.compile(r"(\d*[.,]?\d+)|\D*?(\d+[.,]?\d*) ?%\D*")


@dataclass(frozen=True, eq=False)
class Estimates:
    """Estimates and their standard errors on one scale, with the columns that gave them."""

    values: Floats
    errors: Floats
    source: str
    used: dict[str, str]
    are_logs_of_ratios: bool = False
    steps: tuple[str, ...] = ()

    @property
    def scores(self) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.values / self.errors


def read_intervals(
    reader: NumberReader,
    columns: tuple[str, str, str],
    df: Floats | None,
    are_ratios: bool,
    level: float | None,
) -> Estimates:
    """Read lower limits, estimates and upper limits. Ratios also show by lopsided intervals."""
    lower, estimates, upper = map(reader.read, columns)
    reader.refuse(columns[0], lower > estimates, "is above its estimate")
    reader.refuse(columns[2], upper < estimates, "is below its estimate")
    if are_ratios := are_ratios or are_even_in_logs(lower, estimates, upper):
        reader.refuse(columns[0], lower < 0, "is negative, which a ratio cannot be")
        with np.errstate(divide="ignore", invalid="ignore"):
            lower, estimates, upper = np.log([lower, estimates, upper])
    levels, origin = (np.array([level]), "as stated") if level else _levels(reader.table, columns)
    quantiles = -ndtri((1 - levels) / 2) if df is None else -stdtrit(df, (1 - levels) / 2)
    with np.errstate(invalid="ignore"):
        errors = (upper - lower) / (2 * quantiles)
    shown = joined([f"{100 * each:g}%" for each in np.unique(levels)])
    source = f"{'ratios' if are_ratios else 'estimates'} and their {shown} intervals"
    step = f"Standard errors were derived from intervals with a level of {shown} ({origin})."
    used = {"lower": columns[0], "upper": columns[2]}
    return Estimates(estimates, errors, source, used, are_ratios, (step,))


def are_even_in_logs(lower: Floats, estimates: Floats, upper: Floats) -> bool:
    """Tell whether the estimates lie in the middles of their intervals only on a log scale."""
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log([lower, estimates, upper])
        return not (lower <= 0).any() and _lopsided(*logs) < _lopsided(lower, estimates, upper) / 2


def _levels(table: Table, columns: tuple[str, str, str]) -> tuple[Floats, str]:
    """Find the intervals' level in a column or in the limits' names, and say where it stands."""
    stated = {
        name: levels
        for name in searched(table)
        if name not in columns and (levels := _levels_in(table, name)) is not None
    }
    name = next(filter(experiments.INTERVAL_LEVEL.fits, stated), None)
    lower, upper = ({*map(_share, re.findall(r"\d+(?:\.\d+)?", n))} for n in columns[::2])
    # The limits may be named for their quantiles, as 5% and 95% are.
    in_names = {round(2 * q - 1, 6) for q in upper if round(1 - q, 6) in lower} or lower
    if name is None and (usual := in_names.intersection(_USUAL_LEVELS)):
        return np.array([min(usual)]), "by their names"
    name = name or min(stated, key=lambda each: stated[each].min(), default=None)
    return (stated[name], f"by {quoted(name)}") if name else (np.array([0.95]), "assumed")


def _levels_in(table: Table, name: str) -> Floats | None:
    """Read a column that holds only usual levels, such as 0.9, 90 or "90% CI", under any name."""
    is_other = experiments.NO_LEVEL.fits(name) and not experiments.INTERVAL_LEVEL.fits(name)
    if is_other or table.n_distinct(name, seen_rows(table)) > len(_USUAL_LEVELS):
        return None
    encoded = table.text(name).combine_chunks().dictionary_encode()
    cells = map(_LEVEL_CELL.fullmatch, encoded.dictionary.to_pylist())
    levels = np.array([_share(cell[1] or cell[2]) if cell else np.nan for cell in cells])
    if experiments.ERROR_LEVEL.fits(name):  # a strict alpha may be that of the tests alone
        levels = np.minimum(1 - levels, 0.95).round(6)
    known = levels[~np.isnan(levels)]
    if 2 * len(known) < len(levels) or not np.isin(known, _USUAL_LEVELS).all():
        return None
    return np.nan_to_num(levels, nan=known.min())[np.asarray(encoded.indices)]


def _share(text: str) -> float:
    """Read a share that may be written in percent."""
    number = float(text.replace(",", "."))
    return round(number / 100 if number >= 1 else number, 6)


def _lopsided(lower: Floats, estimates: Floats, upper: Floats) -> float:
    """Measure how far the estimates lie from the middles of their intervals."""
    wide = upper > lower
    offsets = np.abs(upper + lower - 2 * estimates)[wide] / (upper - lower)[wide]
    return float(np.nansum(offsets))
