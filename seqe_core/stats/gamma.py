"""Spending sequences: nonincreasing weights γ_1, γ_2, … that sum to at most 1."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from seqe_core.stats.arrays import Floats

_TERMS_SUMMED = 2**20


@dataclass(frozen=True)
class Gamma:
    name: str
    label: str
    at: Callable[[Floats], Floats]

    def terms(self, first: int, count: int) -> Floats:
        """γ_first, γ_{first+1}, …"""
        return self.at(np.arange(first, first + count, dtype=np.float64))


def _onlinefdr(i: Floats) -> Floats:
    return 0.07720838 * np.log(np.maximum(i, 2)) / (i * np.exp(np.sqrt(np.log(i))))


GAMMAS = {
    gamma.name: gamma
    for gamma in (
        Gamma("onlinefdr", "Slow (onlineFDR)", _onlinefdr),
        Gamma("power", "Medium (power 1.6)", lambda i: 0.4374901658 / i**1.6),
        Gamma("inverse-square", "Fast (inverse square)", lambda i: 6 / np.pi**2 / (i * i)),
    )
}


def _sum_up_to(gamma: Gamma, total: int) -> float:
    head = float(gamma.terms(1, min(total, _TERMS_SUMMED)).sum())
    if total <= _TERMS_SUMMED:
        return head
    # This far out, a sum equals its midpoint integral to rounding error.
    nodes, weights = np.polynomial.legendre.leggauss(64)
    low, high = np.log([_TERMS_SUMMED + 0.5, total + 0.5])
    places = np.exp(low + (high - low) * (nodes + 1) / 2)
    return head + float(weights @ (places * gamma.at(places)) * (high - low) / 2)


@lru_cache(64)  # the same object each time, since it is part of cache keys
def fitted(gamma: Gamma | None, total: int) -> Gamma:
    """A sequence that spends everything on `total` tests: `gamma` scaled up, or else evenly."""
    if gamma is None:
        return Gamma("even", "Even", lambda i: np.full(np.shape(i), 1 / total))
    scale, shape = 1 / _sum_up_to(gamma, total), gamma.at
    return replace(gamma, at=lambda i: scale * shape(i))
