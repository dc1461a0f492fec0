"""Spending sequences, which say how a rule spreads its error budget over the tests to come.

A sequence is a list of weights γ_1, γ_2, … that never rise and sum to at most 1. Each is made of
named functions and plain values, so that it can be pickled and still equals its copy.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from seqe_core.stats.arrays import Floats

_TERMS_SUMMED = 2**20


@dataclass(frozen=True)
class Gamma:
    """A spending sequence."""

    name: str
    label: str
    at: Callable[[Floats], Floats]
    """Gives γ_i for each i. It also takes values between the whole numbers."""

    def terms(self, first: int, count: int) -> Floats:
        """Return `count` weights in a row, starting with γ_first."""
        return self.at(np.arange(first, first + count, dtype=np.float64))


def _onlinefdr(i: Floats) -> Floats:
    return 0.07720838 * np.log(np.maximum(i, 2)) / (i * np.exp(np.sqrt(np.log(i))))


def _power(i: Floats) -> Floats:
    return 0.4374901658 / i**1.6


def _inverse_square(i: Floats) -> Floats:
    return 6 / np.pi**2 / (i * i)


GAMMAS = {
    gamma.name: gamma
    for gamma in (
        Gamma("onlinefdr", "Slow (onlineFDR)", _onlinefdr),
        Gamma("power", "Medium (power 1.6)", _power),
        Gamma("inverse-square", "Fast (inverse square)", _inverse_square),
    )
}


@dataclass(frozen=True)
class _Even:
    total: int

    def __call__(self, i: Floats) -> Floats:
        return np.full(np.shape(i), 1 / self.total)


@dataclass(frozen=True)
class _Scaled:
    shape: Callable[[Floats], Floats]
    scale: float

    def __call__(self, i: Floats) -> Floats:
        return self.scale * self.shape(i)


def _sum_up_to(gamma: Gamma, total: int) -> float:
    head = float(gamma.terms(1, min(total, _TERMS_SUMMED)).sum())
    if total <= _TERMS_SUMMED:
        return head
    # This far out, a sum equals its midpoint integral to rounding error.
    nodes, weights = np.polynomial.legendre.leggauss(64)
    low, high = np.log([_TERMS_SUMMED + 0.5, total + 0.5])
    places = np.exp(low + (high - low) * (nodes + 1) / 2)
    return head + float(weights @ (places * gamma.at(places)) * (high - low) / 2)


@lru_cache(64)  # the sum takes up to a million terms
def fitted(gamma: Gamma | None, total: int) -> Gamma:
    """Return a sequence that sums to 1 over `total` tests: `gamma` scaled up, or an even one."""
    if gamma is None:
        return Gamma("even", "Even", _Even(total))
    return replace(gamma, at=_Scaled(gamma.at, 1 / _sum_up_to(gamma, total)))
