"""Thresholds of the online rules that keep their error rate when tests depend on each other.

`known_at` gives the row after which each result is known, as in the module `late`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stats.gamma import Gamma
from seqe_core.stats.special import digamma
from seqe_core.stats.spending_range import ADDIS


@dataclass(frozen=True)
class _OverHarmonic:
    shape: Callable[[Floats], Floats]

    def __call__(self, i: Floats) -> Floats:
        return self.shape(i) / (digamma(i + 1) + np.euler_gamma)


def harmonically_reduced(gamma: Gamma) -> Gamma:
    """Divide γ_t by 1 + 1/2 + … + 1/t, so that LOND controls the FDR under any dependence."""
    return replace(gamma, at=_OverHarmonic(gamma.at))


def fallback_thresholds(pvalues: Floats, known_at: Ints, *, level: float, gamma: Gamma) -> Floats:
    """Run online fallback, in which a discovery hands its threshold on if it is known in time."""
    thresholds = level * gamma.terms(1, len(pvalues))
    may_hand_on = (pvalues <= level) & (known_at == np.arange(len(pvalues)))
    values, levels = pvalues.data, thresholds.data
    for row in np.flatnonzero(may_hand_on[:-1]).data:
        if values[row] <= levels[row]:
            levels[row + 1] += levels[row]
    return thresholds


def addis_spending_thresholds(
    pvalues: Floats, known_at: Ints, *, level: float, gamma: Gamma
) -> Floats:
    """Run ADDIS-spending. It pays for every test from the oldest unknown result onwards."""
    rows = np.arange(len(pvalues))
    oldest_unknown = np.searchsorted(np.maximum.accumulate(known_at), rows)
    spends = ADDIS.contains(pvalues)
    spent: Ints = (np.cumsum(spends) - spends)[oldest_unknown]
    return ADDIS.width * level * gamma.at(1.0 + rows - oldest_unknown + spent)
