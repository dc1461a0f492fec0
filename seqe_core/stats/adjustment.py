"""Works out how many tests a set of adjusted p-values was computed from.

With N tests, Bonferroni's q is N·p, and Benjamini and Hochberg's is N·p/rank wherever the next q
is larger. Each row so gives a range for N, whose width follows from the digits written. Rows that
are missing from the file can only lower what the others give. Holm's q is at most N·p, and it does
not show whether rows are missing, so it gives a lower bound only.
"""

import math
from dataclasses import dataclass

import numpy as np

from seqe_core.stats.arrays import Bools, Floats
from seqe_core.stats.special import digamma

_SMALLEST = 1e-300
_MOST_DIGITS = 9
_ENOUGH_ROWS = 6
"""So many rows in a run do not agree by chance."""
_SHARP = 0.02
"""A range this narrow holds a whole number by chance only once in 50 times at most."""
_MOST_TESTS = 1e12
_LONG_TABLE = 100_000


@dataclass(frozen=True)
class Count:
    n_tests: int
    is_exact: bool
    uses_ranks: bool = False
    """The ranks in the file bear it out, so the rows were adjusted together."""


@dataclass(frozen=True)
class _Ratios:
    """The lowest and highest q/p that the digits allow, for rows in ascending order of p."""

    low: Floats
    high: Floats
    ranks: Floats
    p: Floats

    def where(self, chosen: Bools) -> "_Ratios":
        return _Ratios(self.low[chosen], self.high[chosen], self.ranks[chosen], self.p[chosen])


def count_tests(p: Floats, q: Floats, n_rows: int, *, is_plain: bool) -> Count | None:
    """Count the tests behind `q`. Return None if `q` is no adjustment of all these p-values.

    `p` holds the smallest of `n_rows` p-values, in any order. `is_plain` says that the column is
    known not to hold Storey's q-values, which give a share of N.
    """
    order = np.lexsort((q, p))
    p, q, ranks = p[order], q[order], np.arange(1.0, len(p) + 1)
    is_positive = (p > _SMALLEST) & (q > _SMALLEST)
    p, q, ranks = p[is_positive], q[is_positive], ranks[is_positive]
    p_error, q_error = _rounding_error(p), _rounding_error(q)
    is_first_tie, is_last_tie = np.diff(p, prepend=0) > 0, np.diff(p, append=2) > 0
    if (np.maximum.accumulate(q - q_error) > q + q_error)[is_first_tie].any():
        return None

    ratios = _Ratios((q - q_error) / (p + p_error), (q + q_error) / (p - p_error), ranks, p)
    steps = ratios.where(is_last_tie & (np.diff(q, append=1) > 0))
    ratios = ratios.where(q < 1)
    if not len(steps.p) or ratios.low.max() > _MOST_TESTS:
        return Count(n_rows, is_exact=False)
    if n_tests := _bonferroni(ratios):
        return Count(n_tests, is_exact=True)
    by_rank = float((ratios.low * ratios.ranks).max())
    if count := _benjamini(steps, by_rank, n_rows, is_plain=is_plain):
        return count
    # These q rise with p, which an unrelated column would not, so the file may be a small part.
    if not _is_plausible(ratios.low, ratios.high, max(n_rows, _LONG_TABLE)):
        return Count(n_rows, is_exact=False)
    at_least = float(ratios.low.max())
    # Near 1, Hochberg's values level off just as Benjamini and Hochberg's do.
    strong = ratios.where(q[q < 1] < 0.5)
    if len(strong.p) and _falls_with_rank(strong):
        at_least = max(at_least, float((strong.low * strong.ranks).max()))
    return Count(math.ceil(at_least), is_exact=False)


def rises_with(p: Floats, q: Floats) -> bool:
    """Tell whether `q` rises with `p` and is at times far larger. Rows with NaN are left out."""
    p, q = p[~np.isnan(p + q)], q[~np.isnan(p + q)]
    falls = np.diff(q[np.lexsort((q, p))]) < -0.01  # less may be rounding
    return len(p) >= 3 and bool((q > 1.5 * p).any() and falls.mean() < 0.05)


def at_least_without_ranks(p: Floats, q: Floats) -> int:
    """Give the bound N ≥ q/p, which holds however the rows were grouped for their adjustment."""
    usable = (p > _SMALLEST) & (q > _SMALLEST) & (q < 1)
    p, q = p[usable], q[usable]
    p_error, q_error = _rounding_error(p), _rounding_error(q)
    low, high = (q - q_error) / (p + p_error), (q + q_error) / (p - p_error)
    return math.ceil(low.max()) if len(p) and _is_plausible(low, high, len(p)) else 0


def _is_plausible(low: Floats, high: Floats, n_rows: int) -> bool:
    """Tell whether q/p, between `low` and `high`, behaves as under some adjustment.

    An adjustment hardly lowers a p-value, and its factor varies no more than the ranks do.
    """
    return bool(high.min() > 0.2 and low.max() < min(_MOST_TESTS, 100 * n_rows * high.min()))


def _rounding_error(values: Floats) -> Floats:
    """Give half a unit of each value's last digit, and a margin for the program's arithmetic."""
    scale = 10.0 ** np.floor(np.log10(values))
    mantissas, errors = values / scale, values * 1e-9
    for decimals in reversed(range(_MOST_DIGITS)):
        fits = np.abs(mantissas - mantissas.round(decimals)) < 1e-13
        errors[fits] = (0.5 * 10.0**-decimals + 1e-7 * mantissas[fits]) * scale[fits]
    return errors


def _only_whole_number(low: float, high: float) -> int | None:
    return math.ceil(low) if math.ceil(low) == math.floor(high) else None


def _bonferroni(ratios: _Ratios) -> int | None:
    # Under other adjustments too, neighbours have nearly the same ratio.
    precise = ratios.p[ratios.high - ratios.low < 1e-3 * ratios.low]
    if not len(precise) or precise[-1] < 1.1 * precise[0]:
        return None
    return _only_whole_number(ratios.low.max(), ratios.high.min())


def _benjamini(steps: _Ratios, low: float, n_rows: int, *, is_plain: bool) -> Count | None:
    """Count the tests if the first rows agree on the highest count `low` that any row gives."""
    highs = steps.high * steps.ranks
    fits = highs >= low
    n_leading = len(fits) if fits.all() else int(fits.argmin())
    # The last row may have its q from a row that was cut off.
    if n_leading < max(2, min(_ENOUGH_ROWS, len(fits) - 1)):
        return None
    # Rows with few digits agree with anything, and so do rows of nearly the same rank.
    is_precise = (steps.high < 1.1 * steps.low)[:n_leading]
    ranks = steps.ranks[:n_leading][is_precise]
    if not len(ranks) or ranks[-1] < 1.25 * ranks[0]:
        return None

    high = float(highs[:n_leading].min())
    is_sharp = high - low < _SHARP
    n_tests = _only_whole_number(low, high)
    if n_tests and (is_plain or is_sharp or n_tests == n_rows):
        return Count(n_tests, is_exact=True, uses_ranks=True)
    n_tests = _yekutieli(low, high)
    if n_tests and (is_sharp or n_tests == n_rows):
        return Count(n_tests, is_exact=True, uses_ranks=True)
    return Count(math.ceil(low), is_exact=False, uses_ranks=True)


def _falls_with_rank(ratios: _Ratios) -> bool:
    """Tell whether q/p falls like 1/rank, as in some part of Benjamini and Hochberg's table."""
    counts = ratios.low * ratios.ranks
    peak = counts.argmax()
    # Under Holm's adjustment the counts rise with the rank, until the ratio has halved at most.
    if ratios.high[peak] < 0.2 * ratios.low.max():
        return True
    early = counts[ratios.ranks <= max(ratios.ranks[0], ratios.ranks[peak] / 4)]
    return bool(ratios.high.min() < 0.4 * ratios.low.max() and early.max() > 0.7 * counts[peak])


def _yekutieli(low: float, high: float) -> int | None:
    """Find the N for which N·(1 + 1/2 + ... + 1/N) lies in the range."""

    def harmonic(n: float) -> float:
        return float(digamma(n + 1)) + np.euler_gamma

    estimate = low
    for _ in range(40):
        estimate = low / harmonic(estimate)
    n_tests = max(1, round(estimate))
    return n_tests if low <= n_tests * harmonic(n_tests) <= high else None
