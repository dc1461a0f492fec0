"""Online convolution of rewards with a spending sequence, in linear time.

Time is cut into blocks of `BLOCK` ticks. The caller works out each block's own rewards, and this
module supplies what all earlier blocks add to it. Short lags are applied directly. For all
longer ones γ is written as a sum of 96 decaying exponentials, which matches it to rounding
error (a relative 1e-14) at every lag. The whole past then fits into 96 numbers.

Nothing here knows the stream's length, so no value depends on it, to the last bit.
"""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seqe_core.stats.arrays import Bools, Floats
from seqe_core.stats.gamma import Gamma

BLOCK = 512
LONGEST_LAG = 24_000_000
DIRECT_LAGS = 32
RATES = np.geomspace(2e-9, 30 / DIRECT_LAGS, 96)


def decay(lags: np.typing.ArrayLike) -> Floats:
    """Return a row for each of the `lags`, with what is left of each exponential after it."""
    exponents = np.multiply.outer(lags, RATES)
    # Cut off, because numbers near underflow are very slow to multiply on some processors.
    return np.exp(-exponents) * (exponents < 100)


# A lag within a block is split into a multiple of DIRECT_LAGS and a rest, to keep tables small.
_FINE = decay(np.arange(DIRECT_LAGS))
_COARSE = decay(np.arange(0, BLOCK, DIRECT_LAGS))
_FINE_BACKWARDS, _COARSE_BACKWARDS = _FINE[::-1].copy(), _COARSE[::-1].copy()
_LOSS_PER_BLOCK = np.expm1(-BLOCK * RATES)


@lru_cache(64)
def amplitudes(gamma: Gamma, shift: int) -> Floats:
    """Fit the exponentials' weights to γ_{lag + shift}, by least squares on the relative error."""
    lags = np.geomspace(0.9 * DIRECT_LAGS, LONGEST_LAG, 4 * len(RATES))
    terms = decay(lags) / gamma.at(lags + shift)[:, None]
    scales = terms.max(axis=0)
    return np.linalg.lstsq(terms / scales, np.ones(len(lags)), rcond=1e-14)[0] / scales


class OnlineConvolution:
    """Adds up what past rewards are worth. One at tick s adds `reward`·γ_{t − s + shift} at t."""

    def __init__(self, gamma: Gamma, reward: float, shift: int = 0) -> None:
        weights = reward * gamma.terms(1 + shift, BLOCK + DIRECT_LAGS - 1)
        windows = sliding_window_view(np.concatenate([np.zeros(BLOCK), weights]), BLOCK)[::-1]
        self.within_block = windows[DIRECT_LAGS:]
        """Row s: what one reward at a block's tick s adds to each tick of that block."""
        self._across_edge = windows[:DIRECT_LAGS].copy()
        self._spread = _COARSE * (reward * amplitudes(gamma, shift) * decay(DIRECT_LAGS + 1))
        self._past = np.zeros(len(RATES))
        self._recent: Floats = np.zeros(DIRECT_LAGS)

    def advance(self, rewards: Floats | Bools) -> Floats:
        """Take a block's number of rewards per tick; return what all so far add to the next."""
        window = np.concatenate([self._recent, rewards], dtype=np.float64).reshape(-1, DIRECT_LAGS)
        settled, self._recent = window[:-1], window[-1]
        self._past += self._past * _LOSS_PER_BLOCK
        self._past += np.add.reduce(settled @ _FINE_BACKWARDS * _COARSE_BACKWARDS)
        return (self._past * self._spread @ _FINE.T).ravel() + self._recent @ self._across_edge
