"""Spending sequences: nonincreasing weights γ_1, γ_2, … that sum to at most 1."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from seqe_core.stats.arrays import Floats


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
