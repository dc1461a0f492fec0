"""Bounds that need no independence: closed testing with weighted Simes tests."""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma

from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stats.inputs import MethodInputs

# Without a stated total, the weights 1/(t·H) must last for the longest stream that is accepted.
LONGEST_STREAM = 20_000_000
TIE_TOLERANCE = 1e-12


def harmonic(k: int) -> float:
    """1 + 1/2 + … + 1/k."""
    return float(digamma(k + 1) + np.euler_gamma)


@dataclass(frozen=True)
class SimesTest:
    """An intersection is rejected if, for some k, k of its tests have P_t ≤ k·level·h_t."""

    pvalues: Floats
    level: float
    total_tests: int | None

    def company_needed(self, rows: Ints) -> Floats:
        """For each row, the smallest k at which it counts."""
        inverse_weights = self.total_tests or (rows + 1) * harmonic(LONGEST_STREAM)
        ratios = self.pvalues[rows] * inverse_weights / self.level
        return np.maximum(np.ceil(ratios * (1 - TIE_TOLERANCE)), 1)

    def raising_rows(self, queried: Ints) -> Ints:
        needed = self.company_needed(queried)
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


def positive_dependence(inputs: MethodInputs) -> SimesTest:
    return SimesTest(inputs.values, inputs.alpha, inputs.total_tests)


def any_dependence(inputs: MethodInputs) -> SimesTest:
    """Hommel's inequality pays a harmonic factor for assuming nothing."""
    level = inputs.alpha / harmonic(inputs.total_tests or LONGEST_STREAM)
    return SimesTest(inputs.values, level, inputs.total_tests)
