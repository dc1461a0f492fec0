"""Works out how many tests a set of adjusted p-values was computed from.

With N tests, Bonferroni's q is N·p, Holm's is (N − rank + 1)·p, and Benjamini and Hochberg's is
N·p/rank wherever the next q is larger. Each row so gives a range for N, whose width follows from
the digits written. Rows that are missing from the file can only lower what the others give.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import digamma

from seqe_core.stats.arrays import Floats

_SMALLEST = 1e-300
_MOST_DIGITS = 9
_ENOUGH_ROWS = 6
"""So many rows in a run do not agree by chance."""
_SHARP = 0.002
"""A range this narrow holds a whole number by chance only once in 500 times."""
_MOST_TESTS = 1e12


@dataclass(frozen=True)
class Count:
    n_tests: int
    is_exact: bool
    uses_ranks: bool = False
    """The ranks in the file bear it out, so the rows were adjusted together."""


@dataclass(frozen=True)
class _Range:
    """For each row, the lowest and the highest value that its digits allow."""

    low: Floats
    high: Floats


def count_tests(p: Floats, q: Floats, n_rows: int, *, is_plain: bool) -> Count | None:
    """Count the tests behind `q`. Return None if `q` is no adjustment of all these p-values.

    `p` holds the smallest of `n_rows` p-values, in any order. `is_plain` says that the column is
    known not to hold Storey's q-values, which give a share of N.
    """
    order = np.lexsort((q, p))
    p, q = p[order], q[order]
    ranks = np.arange(1.0, len(p) + 1)
    says_something = (p > _SMALLEST) & (q > _SMALLEST)
    p, q, ranks = p[says_something], q[says_something], ranks[says_something]
    if not len(p):
        return None
    p_error, q_error = _rounding_error(p), _rounding_error(q)
    if (np.maximum.accumulate(q - q_error) > q + q_error)[np.append(True, p[1:] > p[:-1])].any():
        return None
    ratio = _Range((q - q_error) / (p + p_error), (q + q_error) / (p - p_error))
    if ratio.low.max() > _MOST_TESTS:
        return None

    is_last_tie = np.append(p[1:] > p[:-1], True)
    is_step = is_last_tie & np.append(q[1:] > q[:-1], False)
    is_step[-1] = q[-1] < 1
    steps = _Range(ratio.low[is_step], ratio.high[is_step])
    step_ranks = ranks[is_step]
    at_least = float(ratio.low.max())

    if n_tests := _bonferroni(steps, at_least):
        return Count(n_tests, True)
    if n_tests := _holm(steps, step_ranks):
        return Count(n_tests, True, uses_ranks=True)
    by_rank = _Range(steps.low * step_ranks, steps.high * step_ranks)
    at_least_by_rank = float((ratio.low * ranks).max())
    if agreed := _agreement(by_rank, at_least_by_rank):
        return _benjamini(*agreed, n_rows, is_plain=is_plain)
    # Ranks count only if q/p falls as it does under Benjamini and Hochberg's adjustment.
    if len(step_ranks) and steps.high.min() < 0.7 * steps.low.max():
        at_least = at_least_by_rank
    return Count(math.ceil(at_least), False)


def at_least_without_ranks(p: Floats, q: Floats) -> int:
    """Give the bound N ≥ q/p, which holds however the rows were grouped for their adjustment."""
    usable = (p > _SMALLEST) & (q > _SMALLEST)
    p, q = p[usable], q[usable]
    largest = ((q - _rounding_error(q)) / (p + _rounding_error(p))).max(initial=0)
    return math.ceil(largest) if largest <= _MOST_TESTS else 0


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


def _bonferroni(ratios: _Range, at_least: float) -> int | None:
    if len(ratios.low) < 2:
        return None
    return _only_whole_number(at_least, ratios.high.min())


def _holm(ratios: _Range, ranks: Floats) -> int | None:
    """Hochberg's adjustment has the same factors. In both, some rows repeat a neighbour's q."""
    if len(ranks) < 3:
        return None
    low, high = ratios.low + ranks - 1, ratios.high + ranks - 1
    n_tests = round(float(np.median((low + high) / 2)))
    fits = (low <= n_tests) & (n_tests <= high)
    is_pinned = (fits & (high - low < 1)).sum() >= 3
    return n_tests if is_pinned and fits.mean() > 0.5 else None


def _agreement(counts: _Range, at_least: float) -> tuple[float, float] | None:
    """Find the range of N on which the first rows agree, if enough of them do."""
    fits = counts.high >= at_least
    n_leading = len(fits) if fits.all() else int(fits.argmin())
    # The last row may have its q from a row that was cut off.
    if n_leading < max(2, min(_ENOUGH_ROWS, len(fits) - 1)):
        return None
    return at_least, float(counts.high[:n_leading].min())


def _benjamini(low: float, high: float, n_rows: int, *, is_plain: bool) -> Count:
    n_tests = _only_whole_number(low, high)
    is_sharp = high - low < _SHARP
    if n_tests and (is_plain or is_sharp or n_tests == n_rows):
        return Count(n_tests, True, uses_ranks=True)
    n_tests = _yekutieli(low, high)
    if n_tests and (is_sharp or n_tests == n_rows):
        return Count(n_tests, True, uses_ranks=True)
    return Count(math.ceil(low), False, uses_ranks=True)


def _yekutieli(low: float, high: float) -> int | None:
    """Find the N for which N·(1 + 1/2 + ... + 1/N) lies in the range."""

    def harmonic(n: float) -> float:
        return float(digamma(n + 1)) + np.euler_gamma

    estimate = low
    for _ in range(40):
        estimate = low / harmonic(estimate)
    n_tests = max(1, round(estimate))
    return n_tests if low <= n_tests * harmonic(n_tests) <= high else None
