"""Online testing when results are known late.

Rows count from 0. Test j's result is available to the tests t > `known_at[j]`, and a discovery
is dated `known_at[j]`. That date is at least j, may lie past the end and need not rise with j.

As in `thresholds`, a block is solved by passes that stop at the least fixed point. No threshold
depends on a result not yet known, or on the stream's length, to the last bit.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from seqe_core.base.progress import Progress, no_progress
from seqe_core.stats.arrays import Bools, Floats, Ints
from seqe_core.stats.convolution import (
    BLOCK,
    DIRECT_LAGS,
    RATES,
    OnlineConvolution,
    amplitudes,
    decay,
)
from seqe_core.stats.gamma import Gamma

_REPORT_EVERY = 64 * BLOCK


class _Ledger:
    """The tests, and their rewards by date. Whole blocks, so that the last rounds like the rest."""

    def __init__(self, pvalues: Floats, known_at: Ints, cap: float = np.inf) -> None:
        n = len(pvalues)
        if len(known_at) != n or (known_at < np.arange(n)).any():
            raise ValueError("known_at needs one date per test, and none before its own row")
        self.size = size = (n // BLOCK + 1) * BLOCK
        self.dates: Ints = np.full(size, size)
        self.dates[:n] = np.minimum(known_at, size)
        self.waiting = np.full(size, np.inf)
        self.waiting[:n] = np.where(pvalues <= cap, pvalues, np.inf)
        self.rewards = np.zeros(size + 1)

    def blocks(self, progress: Progress) -> Iterator[slice]:
        for start in range(0, self.size, BLOCK):
            if start % _REPORT_EVERY == 0:
                progress(start / self.size)
            yield slice(start, start + BLOCK)

    def count_before(self, tests: Bools) -> Ints:
        """For each t from 0 to `size`, how many of `tests` are known at t."""
        per_date = np.bincount(self.dates[tests], minlength=self.size + 1)
        return per_date.cumsum() - per_date

    def select_first(self, unrewarded: Floats, share: float) -> None:
        """The first discovery by date earns only a share. No reward can have helped it."""
        found = (self.waiting <= unrewarded).nonzero()[0]
        if found.size:
            first = found[self.dates[found].argmin()]
            self.waiting[first], self.rewards[self.dates[first]] = np.inf, share

    def select(self, rows: slice, block: Floats) -> bool:
        """Book the discoveries that the block's thresholds newly allow; say if there were any."""
        new = (self.waiting[rows] <= block).nonzero()[0] + rows.start
        self.waiting[new] = np.inf
        np.add.at(self.rewards, self.dates[new], 1.0)
        return bool(new.size)

    def solve(self, rows: slice, block: Floats, worth: Callable[[Ints], Floats]) -> None:
        """Raise `block` by its own rewards. `worth` has a row per date, counted from its start."""
        paid = np.zeros(BLOCK)
        while True:
            owed, paid = self.rewards[rows] - paid, self.rewards[rows].copy()
            if (dates := owed.nonzero()[0]).size:
                # Row by row, unlike a matrix product: the zeros of later dates change no bit.
                block += np.add.reduce(worth(dates) * owed[dates, None])
            if not self.select(rows, block):
                return


@dataclass(frozen=True)
class _History:
    """Rewards at fixed ticks of a clock that can fall back, though never below the last reward.

    `OnlineConvolution` only moves forwards, so this reads the same exponentials at any tick.
    """

    last_date: int = -1
    last_tick: int = 0
    past: Floats = field(default_factory=lambda: np.zeros(len(RATES)))
    recent: Floats = field(default_factory=lambda: np.zeros(DIRECT_LAGS))
    """The rewards too young for the exponentials, by their ticks before the last."""

    def extended(self, dates: Ints, ticks: Ints, rewards: Floats) -> "_History":
        step = ticks[-1] - self.last_tick
        ages = np.concatenate([np.arange(DIRECT_LAGS) + step, ticks[-1] - ticks])
        ages, index = np.unique(ages, return_inverse=True)
        totals = np.bincount(index, np.concatenate([self.recent, rewards]))
        old = ages >= DIRECT_LAGS
        past = self.past + self.past * np.expm1(-step * RATES) + totals[old] @ decay(ages[old])
        recent = np.zeros(DIRECT_LAGS)
        recent[ages[~old]] = totals[~old]
        return _History(int(dates[-1]), int(ticks[-1]), past, recent)

    def at(self, clock: Ints, weights: Floats, tails: Floats) -> Floats:
        lags, index = np.unique(clock - self.last_tick, return_inverse=True)
        # Summed per lag, so that no value depends on which other lags are asked for.
        far = (decay(lags) * (self.past * tails)).sum(axis=1)
        near = (weights[lags[:, None] + np.arange(DIRECT_LAGS)] * self.recent).sum(axis=1)
        return (far + near)[index]


def late_lord_thresholds(
    pvalues: Floats,
    known_at: Ints,
    *,
    level: float,
    w0: float,
    gamma: Gamma,
    progress: Progress = no_progress,
) -> Floats:
    """LORD++: a discovery dated K is worth γ_{t − K} to test t.

    Rewards that share a date add up, so a threshold can exceed `level`, and even 1.
    """
    ledger = _Ledger(pvalues, known_at)
    thresholds = w0 * gamma.terms(1, ledger.size)
    ledger.select_first(thresholds, (level - w0) / level)
    convolution = OnlineConvolution(gamma, level)
    earlier = np.zeros(BLOCK)
    for rows in ledger.blocks(progress):
        thresholds[rows] += earlier
        ledger.solve(rows, thresholds[rows], lambda dates: convolution.within_block[dates])
        earlier = convolution.advance(ledger.rewards[rows])
    return thresholds[: len(pvalues)]


def late_addis_thresholds(
    pvalues: Floats,
    known_at: Ints,
    *,
    level: float,
    w0: float,
    gamma: Gamma,
    progress: Progress = no_progress,
) -> Floats:
    """ADDIS: a discovery ages by each unknown test, and each p in (1/4, 1/2] known after it."""
    return _adaptive(pvalues, known_at, level, w0, gamma, progress, 0.25, 0.5, by_row=False)


def late_saffron_thresholds(
    pvalues: Floats,
    known_at: Ints,
    *,
    level: float,
    w0: float,
    gamma: Gamma,
    progress: Progress = no_progress,
) -> Floats:
    """SAFFRON: a discovery ages by each row after its date that is unknown or has p > 1/2.

    Batches of any size take linear time. With other delays a block sums directly all rewards
    since the oldest test that finishes in it, so the time is rows × delay at worst.
    """
    return _adaptive(pvalues, known_at, level, w0, gamma, progress, 0.5, 1.0, by_row=True)


def _adaptive(
    pvalues: Floats,
    known_at: Ints,
    level: float,
    w0: float,
    gamma: Gamma,
    progress: Progress,
    candidate: float,
    discard: float,
    *,
    by_row: bool,
) -> Floats:
    """Every test moves the clock on, and gives the tick back once known to lie outside (λ, τ].

    A reward is worth γ_{1 + clock − origin}. Its origin counts the ticks that do not age it:
    those known by its date or, if `by_row`, those of the rows up to its date.
    """
    ledger = _Ledger(pvalues, known_at, cap=candidate)
    n, size, width = len(pvalues), ledger.size, discard - candidate
    finishes = ledger.dates < size
    refunds = finishes & np.pad((pvalues <= candidate) | (pvalues > discard), (0, size - n))
    clock = np.arange(size) - ledger.count_before(refunds)[:-1]
    if by_row:
        origins: Ints = np.cumsum(~refunds, dtype=np.int64)
        # A test still unknown after a later date holds up the origin of that date's rewards.
        known = ledger.count_before(finishes)
        overtaken = finishes & (known[ledger.dates] > known[:-1])
    else:
        origins, overtaken = ledger.count_before(~refunds)[1:], np.zeros(size, dtype=bool)

    weights = gamma.terms(1, int(clock.max()) + DIRECT_LAGS)
    thresholds = width * w0 * weights[clock]
    weights, tails = width * level * weights, width * level * amplitudes(gamma, 1)
    ledger.select_first(thresholds, (level - w0) / level)

    def worth(start: int, held: Ints, offsets: Ints) -> Floats:
        """Row i: what a reward dated `start + offsets[i]` adds to each test of the block."""
        dates = start + offsets
        lags = clock[start : start + BLOCK] - origins[dates, None]
        if held.size:
            # For each date and test: the ticks up to that date that are not yet given back.
            until = np.minimum(ledger.dates[held] - start, BLOCK - 1)
            cells = dates.searchsorted(held) * BLOCK + until
            grid = np.bincount(cells, minlength=lags.size)[: lags.size].reshape(lags.shape)
            lags -= grid.cumsum(axis=0)[:, ::-1].cumsum(axis=1)[:, ::-1]
        return weights.take(lags, mode="clip") * (offsets[:, None] < np.arange(BLOCK))

    histories, settled = [_History()], 0
    pending: Ints = np.empty(0, dtype=np.int64)
    for rows in ledger.blocks(progress):
        start, block = rows.start, thresholds[rows]
        pending = np.concatenate([pending, start + overtaken[rows].nonzero()[0]])
        pending = pending[ledger.dates[pending] >= start]
        held = pending[refunds[pending]]

        # Origins stand still before the oldest test that finishes in this block. Going back for
        # it only now means that one slow test does not slow down every block that it spans.
        moving = int(pending[ledger.dates[pending] < rows.stop].min(initial=start))
        while histories[-1].last_date >= moving:
            histories.pop()
            settled = histories[-1].last_date + 1
        if (dates := settled + ledger.rewards[settled:moving].nonzero()[0]).size:
            ticks = origins[dates] + held.searchsorted(dates, side="right")
            histories.append(histories[-1].extended(dates, ticks, ledger.rewards[dates]))
        settled = moving
        block += histories[-1].at(clock[rows], weights, tails)

        worth_here = partial(worth, start, held)
        dates = moving + ledger.rewards[moving:start].nonzero()[0]
        for first in range(0, len(dates), BLOCK):  # in pieces, to bound the memory
            piece = dates[first : first + BLOCK]
            block += np.add.reduce(worth_here(piece - start) * ledger.rewards[piece, None])
        ledger.solve(rows, block, worth_here)
    return np.minimum(thresholds[:n], candidate)


def late_lond_thresholds(pvalues: Floats, known_at: Ints, *, level: float, gamma: Gamma) -> Floats:
    """LOND: only the known discoveries scale the schedule."""
    ledger = _Ledger(pvalues, known_at)
    thresholds = level * gamma.terms(1, ledger.size)
    n_known = 0.0
    for rows in ledger.blocks(no_progress):
        unit, rewards = thresholds[rows], ledger.rewards[rows]
        while ledger.select(rows, raised := unit * (1 + n_known + rewards.cumsum() - rewards)):
            pass
        unit[:] = raised
        n_known += rewards.sum()
    return thresholds[: len(pvalues)]
