"""Computes the bounds that need no independence, by closed testing with Simes tests."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stats.inputs import MethodInputs

# Without a stated total, the weights 1/(t·H) must last for the longest stream that is accepted.
LONGEST_STREAM = 20_000_000
TIE_TOLERANCE = 1e-12


@lru_cache(64)
def harmonic(k: int) -> float:
    """Add up 1 + 1/2 + … + 1/k."""
    k = int(k)  # a NumPy integer could overflow below
    if k < 1000:
        return math.fsum(1 / i for i in range(1, k + 1))
    return math.log(k) + np.euler_gamma + 1 / (2 * k) - 1 / (12 * k**2)  # exact to 1e-14


class CountingTest(ABC):
    """Bounds a set by the largest excess, over all k, of its rows that count at k over k − 1."""

    pvalues: Floats

    @abstractmethod
    def company_needed(self, rows: Ints) -> Floats:
        """Find, for each row, the smallest k at which it counts."""

    def raising_rows(self, queried: Ints) -> Ints:
        needed = self.company_needed(queried)
        if (needed[1:] >= needed[:-1]).all():  # as in a ranked table, where no loop is needed
            bounds = np.maximum.accumulate((np.arange(2, len(needed) + 2) - needed).clip(0))
            return queried[np.diff(bounds, prepend=0) > 0]
        # Beyond the largest k that k rows reach, no row can ever matter.
        reached = np.flatnonzero(np.sort(needed) <= np.arange(1, len(needed) + 1))
        largest = int(reached[-1]) + 1 if len(reached) else 0
        matters = needed <= largest
        # A row that counts from k on takes the latest free slot below k, or else raises the bound.
        latest_free = list(range(largest))
        raises = bytearray()
        for slot in (needed[matters].astype(np.int64) - 1).data:
            while (lower := latest_free[slot]) != slot:
                latest_free[slot] = lowest = latest_free[lower]
                slot = lowest
            if slot:
                latest_free[slot] = slot - 1
            raises.append(not slot)
        return queried[matters][np.frombuffer(raises, dtype=bool)]

    def certified_rows(self) -> Ints:
        return np.flatnonzero(self.company_needed(np.arange(len(self.pvalues))) == 1)


@dataclass(frozen=True)
class SimesTest(CountingTest):
    """Bounds any set: it has a real effect if, for some k, k of its tests have P_t ≤ k·level·h_t.

    The weight h_t is 1/`total_tests`, or 1/(t·H) if no total is known.
    """

    pvalues: Floats
    level: float
    total_tests: int | None

    def company_needed(self, rows: Ints) -> Floats:
        total = self.total_tests
        inverse_weights = (rows + 1) * harmonic(LONGEST_STREAM) if total is None else total
        ratios = self.pvalues[rows] * inverse_weights / self.level
        return np.maximum(np.ceil(ratios * (1 - TIE_TOLERANCE)), 1)


def largest_null_set(pvalues: Floats, total_tests: int, alpha: float, *, robust: bool) -> int:
    """Find the size of the largest set of tests that could all be null.

    This is the h of Goeman, Meijer, Krebs and Solari (2019). Tests that are missing from
    `pvalues` count as 1. With `robust`, a set of i tests is tested at the level alpha/H_i.
    """
    ascending = pvalues[pvalues <= alpha * (1 + TIE_TOLERANCE)]
    if (ascending[1:] < ascending[:-1]).any():
        ascending.sort()
    size = _largest_unrejected(ascending, total_tests, alpha, total_tests if robust else 1)
    # A smaller set has a higher level, which may reject it too. A few rounds settle that.
    while robust and size:
        smaller = _largest_unrejected(ascending, total_tests, alpha, size)
        if smaller >= size:
            break
        size = smaller
    return size


def _largest_unrejected(ascending: Floats, total: int, alpha: float, harmonic_of: int) -> int:
    """Find the largest i for which Simes's test does not reject the i weakest tests."""
    level = alpha / harmonic(harmonic_of) * (1 + TIE_TOLERANCE)
    small = ascending[: np.searchsorted(ascending, level)]
    if not len(small):
        return total
    # A p-value with `weaker` tests after it rejects the i weakest if i·p ≤ (i − weaker)·level.
    weaker = total - np.arange(1.0, len(small) + 1)
    rejects_from = np.maximum(weaker * level / (level - small), weaker + 1)
    return min(math.ceil(rejects_from.min()) - 1, total)


def as_pvalues(evalues: Floats) -> Floats:
    """Turn e-values into p-values, by Markov's inequality."""
    return 1 / np.maximum(evalues, 1)


def positive_dependence(inputs: MethodInputs) -> SimesTest:
    """Close Simes's test, which holds for independent or positively dependent tests."""
    return SimesTest(inputs.values, inputs.alpha, _tests_to_pay_for(inputs, robust=False))


def any_dependence(inputs: MethodInputs) -> SimesTest:
    """Close Hommel's test, which pays a harmonic factor for assuming nothing."""
    if inputs.are_evalues:  # Simes's statistic of e-values is at most their mean, so it is free
        return positive_dependence(replace(inputs, values=as_pvalues(inputs.values)))
    n_tests = _tests_to_pay_for(inputs, robust=True)
    factor = harmonic(LONGEST_STREAM if n_tests is None else max(n_tests, 1))
    return SimesTest(inputs.values, inputs.alpha / factor, n_tests)


def _tests_to_pay_for(inputs: MethodInputs, *, robust: bool) -> int | None:
    """Count all tests of a stream, but of a finished table only those that could all be null."""
    if not inputs.finished:
        return inputs.total_tests
    total = inputs.total_tests or len(inputs.values)
    return largest_null_set(inputs.values, total, inputs.alpha, robust=robust)
