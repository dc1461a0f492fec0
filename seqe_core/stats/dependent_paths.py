"""Paths that keep their level under dependence. `known_at` is as in `late`."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.special import digamma

from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stats.gamma import Gamma

_CANDIDATE, _DISCARD = 0.25, 0.5


@lru_cache(64)
def harmonically_reduced(gamma: Gamma) -> Gamma:
    """γ_t/H_t, with which LOND controls the FDR under any dependence."""
    shape = gamma.at
    return replace(gamma, at=lambda i: shape(i) / (digamma(i + 1) + np.euler_gamma))


def fallback_thresholds(pvalues: Floats, known_at: Ints, *, level: float, gamma: Gamma) -> Floats:
    """Online fallback: a discovery hands its threshold to the next test, if it is known by then."""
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
    """ADDIS-spending: the tests since the oldest unknown result are all taken to have spent."""
    rows = np.arange(len(pvalues))
    oldest_unknown = np.searchsorted(np.maximum.accumulate(known_at), rows)
    spends = (pvalues > _CANDIDATE) & (pvalues <= _DISCARD)
    spent: Ints = (np.cumsum(spends) - spends)[oldest_unknown]
    return (_DISCARD - _CANDIDATE) * level * gamma.at(1.0 + rows - oldest_unknown + spent)
