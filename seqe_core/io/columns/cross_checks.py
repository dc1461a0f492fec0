"""Checks a column against the rest of its file: raw p-values, statistics, effects and errors."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice, product

import numpy as np

from seqe_core.base import vocabulary as roles
from seqe_core.base.vocabulary import Role
from seqe_core.base.vocabulary.pvalue_names import read_name
from seqe_core.io.columns.profile import profile
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stats.special import chdtrc, ndtr, stdtr, two_sided_pvalues

BASES = {"10": 10.0, "e": np.e, "2": 2.0, "phred": 10**0.1}
# Tried in turn, since few files state their degrees of freedom.
_T_DEGREES = (1, 2, 3, 4, 5, 6, 8, 10, 14, 20, 30, 60, 120)
_CHI_DEGREES = (1, 2, 3, 4, 5, 6, 8, 10)
_MOST_OF_A_ROLE = 6
_ROWS_COMPARED = 300
_EXACT_FIT = 1e-5
_Recomputed = Iterator[tuple[tuple[str, ...], Floats]]
"""P-values as they may have been computed, each time with the columns that gave them."""


@dataclass(frozen=True)
class CrossCheck:
    """What the other columns of a file show about one column."""

    finding: str
    """A key of `BASES`, or else "p" or "one-minus-p"."""
    columns: tuple[str, ...]
    """The columns that show it."""
    is_raw: bool = False
    """They are one column with the same p-values."""


def find_base(table: Table, column: str) -> CrossCheck | None:
    """Find the base of the logarithms in `column`, if other columns show it."""
    rows = _rows(table, column)
    sizes = np.abs(profile(table, column).exact[rows])
    named = _named(table, column, _is_raw_p, most=20)
    # Under any other name it takes more rows to rule out chance.
    for name in dict.fromkeys(named + _named(table, column, lambda _: True, most=20)):
        raw = profile(table, name).exact[rows]
        if found := _base_from_raw(sizes, raw, fewest=3 if name in named else 20):
            return CrossCheck(found, (name,), is_raw=True)

    def errors(pvalues: Floats) -> dict[str, Floats]:
        if (telling := (pvalues > 1e-300) & (pvalues < 0.7)).sum() < 3:
            return {}
        ratios = np.maximum(sizes[telling], 1e-9) / -np.log(pvalues[telling])
        return {name: np.log(ratios * np.log(base)) for name, base in BASES.items()}

    return _best_fit(_recomputed(table, column, rows, one_sided=True), errors, tolerance=0.15)


def find_orientation(table: Table, column: str, scale: float = 1.0) -> CrossCheck | None:
    """Find out from a statistic whether `column`, divided by `scale`, holds p or 1 − p."""
    rows = _rows(table, column)
    values = profile(table, column).exact[rows] / scale

    def errors(pvalues: Floats) -> dict[str, Floats]:
        if (telling := (pvalues > 0.02) & (pvalues < 0.98)).sum() < 5:
            return {}
        return {"p": (values - pvalues)[telling], "one-minus-p": (values + pvalues - 1)[telling]}

    # Two-sided only: 1 minus a one-sided p-value is the p-value of the other side.
    return _best_fit(_recomputed(table, column, rows, one_sided=False), errors, tolerance=0.015)


def _rows(table: Table, column: str) -> Ints:
    rows = np.flatnonzero(np.isfinite(profile(table, column).exact))
    return rows[:: len(rows) // _ROWS_COMPARED + 1]


def _best_fit(
    recomputed: _Recomputed, errors: Callable[[Floats], dict[str, Floats]], tolerance: float
) -> CrossCheck | None:
    """Find the finding whose `errors` are small for some recomputed p-values, and no other's."""
    best: dict[str, tuple[float, tuple[str, ...]]] = {}
    for source, pvalues in recomputed:
        for finding, each in errors(pvalues).items():
            misfit = float(np.quantile(np.abs(each), 0.75)), source
            best[finding] = min(best.get(finding, misfit), misfit)
        if best and min(best.values())[0] < _EXACT_FIT:  # no other way can do better
            break
    if not best:
        return None
    first, second, *_ = sorted(best, key=best.__getitem__)
    error, source = best[first]
    return CrossCheck(first, source) if error <= tolerance and 3 * error < best[second][0] else None


def _is_raw_p(name: str) -> bool:
    hints = read_name(name)
    return hints.is_p and not hints.logarithm


def _named(
    table: Table, column: str, has_role: Callable[[str], bool], most: int = _MOST_OF_A_ROLE
) -> list[str]:
    fitting = (name for name in table.columns if name != column and has_role(name))
    return list(islice((name for name in fitting if profile(table, name).is_numeric), most))


def _base_from_raw(sizes: Floats, raw: Floats, fewest: int) -> str | None:
    telling = (raw > 1e-300) & (raw < 0.7)
    if telling.sum() < fewest:
        return None
    sizes, raw = sizes[telling], raw[telling]
    # Either column may be rounded, and HOMER keeps only the power of ten.
    unit = np.array([10.0 ** int(Decimal(repr(p)).as_tuple().exponent) for p in raw.tolist()])
    least, most = -np.log(raw + unit), -np.log(np.maximum(raw - unit, raw / 10))
    shares = {}
    for name, base in BASES.items():
        logs = sizes * np.log(base)
        slack = 0.01 * logs + 0.02
        shares[name] = np.mean((logs >= least - slack) & (logs <= most + slack))
    first, second, *_ = sorted(shares, key=lambda name: -shares[name])
    return first if shares[first] >= 0.9 and shares[first] > shares[second] else None


def _recomputed(table: Table, column: str, rows: Ints, *, one_sided: bool) -> _Recomputed:
    """Compute p-values from the file's statistics in each way that its author might have."""

    def named(*wanted: Role) -> dict[str, Floats]:
        names = [name for role in wanted for name in _named(table, column, role.fits)]
        return {name: profile(table, name).exact[rows] for name in names}

    scores: dict[tuple[str, ...], Floats] = {(name,): z for name, z in named(roles.SCORE).items()}
    if errors := named(roles.STANDARD_ERROR):
        with np.errstate(all="ignore"):
            effects = named(roles.EFFECT) | {n: np.log(v) for n, v in named(roles.RATIO).items()}
            scores |= {(a, b): effects[a] / errors[b] for a, b in product(effects, errors)}
    squares = named(roles.CHI_SQUARE, roles.STATISTIC)
    stated = list(named(roles.DEGREES_OF_FREEDOM).values()) if scores or squares else []

    for source, z in scores.items():
        yield source, two_sided_pvalues(z)
        for degrees in (*stated, *_T_DEGREES):
            yield source, 2 * stdtr(degrees, -np.abs(z))
        if one_sided:
            yield from ((source, ndtr(z)), (source, ndtr(-z)))
    for name, values in squares.items():
        for degrees in (*stated, *_CHI_DEGREES):
            yield (name,), chdtrc(degrees, values)
