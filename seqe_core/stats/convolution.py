"""Online convolution of rewards with a spending sequence, in O(n log² n).

Time is cut into blocks of `BLOCK` ticks. The caller works out each block's own rewards, and
this module supplies what all earlier blocks add to it. Lags are split by scale, because one FFT
over all lags would drown the small, late terms in the rounding error of the large ones. Block
sizes are fixed, so no value depends on later rewards or on the stream's length, to the last bit.
"""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seqe_core.stats.arrays import Floats

Kernel = Callable[[int, int], Floats]
"""Given a first lag and a count, the weights of that many consecutive lags."""

BLOCK = 1024
_DIRECT_LAGS = 64
_FIRST_COARSE_BLOCK = 16384
_GROWTH = 32


class _Scale:
    """Lags from `first_lag` up to `end_lag` between blocks of one size, by overlap-save FFT."""

    def __init__(
        self, gamma: Kernel, size: int, first_lag: int, end_lag: int, n_ticks: int
    ) -> None:
        self.size = size
        self._reach = min(end_lag, n_ticks - 1) // size
        weights = np.zeros((self._reach + 1) * size)
        n_lags = min(end_lag, len(weights)) - first_lag
        weights[first_lag : first_lag + n_lags] = gamma(first_lag, n_lags)
        # Row k carries a block over a distance of k + 1 blocks.
        self._kernels = np.fft.rfft(sliding_window_view(weights, 2 * size)[::size])
        # Filled backwards, so that the latest blocks are one slice that lines up with the kernels.
        capacity = min(2 * self._reach, n_ticks // size)
        self._spectra = np.empty((capacity, size + 1), dtype=np.complex128)
        self._latest = capacity

    def advance(self, rewards: Floats) -> Floats:
        """Take a finished block; return what it and the earlier ones add to the next."""
        if self._latest == 0:
            self._latest = len(self._spectra) - self._reach
            self._spectra[self._latest :] = self._spectra[: self._reach]
        self._latest -= 1
        np.fft.rfft(rewards, 2 * self.size, out=self._spectra[self._latest])
        recent = self._spectra[self._latest : self._latest + self._reach]
        return np.fft.irfft(np.add.reduce(recent * self._kernels[: len(recent)]))[self.size :]


class OnlineConvolution:
    """Maintains `sums[t]`, the sum over earlier blocks' ticks s of `rewards[s]`·γ_{t−s}."""

    def __init__(self, gamma: Kernel, n_ticks: int) -> None:
        padded = -(-n_ticks // BLOCK) * BLOCK
        self.rewards = np.zeros(padded)
        self.sums = np.zeros(padded)
        weights = np.concatenate([np.zeros(BLOCK), gamma(1, BLOCK - 1)])
        self.within_block = sliding_window_view(weights, BLOCK)[::-1]
        """Row s: what a reward of 1 at a block's tick s adds to each tick of that block."""
        edge = _DIRECT_LAGS
        self._across_edge = np.tril(self.within_block[:edge, edge : 2 * edge], -1)
        self._scales = []
        size, first_lag, end_lag = BLOCK, edge, _FIRST_COARSE_BLOCK
        while size < padded:
            self._scales.append(_Scale(gamma, size, first_lag, end_lag, padded))
            size, first_lag, end_lag = end_lag, end_lag, end_lag * _GROWTH

    def finish_block(self, end: int) -> None:
        """Pass the rewards of the block that ends before tick `end` on to later ticks."""
        if end >= len(self.sums):
            return
        edge = _DIRECT_LAGS
        self.sums[end : end + edge] += self.rewards[end - edge : end] @ self._across_edge
        for scale in self._scales:
            if end % scale.size:
                break
            target = self.sums[end : end + scale.size]
            target += scale.advance(self.rewards[end - scale.size : end])[: len(target)]
