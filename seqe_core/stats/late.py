"""Thresholds of the online rules when results are known late (Zrnic, Ramdas and Jordan, 2021).

Rows count from 0. Test j's result is available to the tests t > `known_at[j]`, and a discovery
is dated `known_at[j]`. That date is at least j, may lie past the end and need not rise with j.

As in `thresholds`, a block is solved by passes that stop at the least fixed point. No threshold
depends on a result not yet known, or on the stream's length, to the last bit.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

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
from seqe_core.stats.spending_range import ADDIS, SAFFRON, SpendingRange

_REPORT_EVERY = 64 * BLOCK


class _Ledger:
    """Keeps track of the tests that are not yet discoveries, and of the rewards due on each date.

    The arrays are padded to whole blocks, so that the last block rounds like the others.
    """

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
        """Book the discovery with the earliest date, which earns only `share` of a reward.

        No reward can have helped it, so the `unrewarded` thresholds are enough to find it.
        """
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
        """Raise the thresholds in `block` by the rewards that are earned within the block.

        `worth` takes dates, counted from the block's start. For each it gives a row with what one
        reward of that date adds to each threshold.
        """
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
    """Sums up the rewards whose ticks can no longer change, for a clock that may run backwards.

    The clock never falls below the last reward's tick. `OnlineConvolution` only moves forwards,
    so this class keeps the same exponentials in a form that can be read at any tick.
    """

    last_date: int = -1
    last_tick: int = 0
    past: Floats = field(default_factory=lambda: np.zeros(len(RATES)))
    recent: Floats = field(default_factory=lambda: np.zeros(DIRECT_LAGS))
    """The rewards too young for the exponentials, by their ticks before the last."""

    def extended(self, dates: Ints, ticks: Ints, rewards: Floats) -> "_History":
        """Return this history with later rewards added."""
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
        """Return what all the rewards are worth at each tick in `clock`."""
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
    """Run LORD++ with late results. A discovery dated K is worth γ_{t − K} to test t.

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
    """Run ADDIS with late results.

    A discovery ages by one for each unknown result, and for each p-value that ADDIS pays for and
    that became known after the discovery did.
    """
    return _adaptive(pvalues, known_at, level, w0, gamma, progress, ADDIS, _ClockByDate)


def late_saffron_thresholds(
    pvalues: Floats,
    known_at: Ints,
    *,
    level: float,
    w0: float,
    gamma: Gamma,
    progress: Progress = no_progress,
) -> Floats:
    """Run SAFFRON with late results.

    A discovery ages by one for each row after its date that is unknown or has p > 1/2.

    Batches of any size take linear time. With other delays a block sums directly all rewards
    since the oldest test that finishes in it, so the time is rows × delay at worst.
    """
    return _adaptive(pvalues, known_at, level, w0, gamma, progress, SAFFRON, _ClockByRow)


class _ClockByDate:
    """Measures the age of rewards for ADDIS.

    Every test moves the clock on by one tick. The tick is refunded once the p-value is known to
    lie outside the spending range. A reward is worth γ_{1 + ticks − origin}, where its origin
    counts the ticks that do not age it: here, those that are known by its date.
    """

    def __init__(self, ledger: _Ledger, spends: Bools) -> None:
        self.finishes = ledger.dates < ledger.size
        self.refunds = self.finishes & np.pad(~spends, (0, ledger.size - len(spends)))
        self.ticks = np.arange(ledger.size) - ledger.count_before(self.refunds)[:-1]
        self.origins, self.overtaken = self._origins(ledger)

    def _origins(self, ledger: _Ledger) -> tuple[Ints, Bools]:
        """Return each date's origin, and the tests that keep some origin open until they finish."""
        return ledger.count_before(~self.refunds)[1:], np.zeros(ledger.size, dtype=bool)


class _ClockByRow(_ClockByDate):
    """Measures the age of rewards for SAFFRON. An origin counts the ticks of the rows up to it."""

    def _origins(self, ledger: _Ledger) -> tuple[Ints, Bools]:
        # A test still unknown after a later date holds up the origin of that date's rewards.
        known = ledger.count_before(self.finishes)
        overtaken = self.finishes & (known[ledger.dates] > known[:-1])
        return np.cumsum(~self.refunds, dtype=np.int64), overtaken


class _Payouts:
    """Adds the rewards of SAFFRON or ADDIS to their thresholds, one block after another."""

    def __init__(
        self, ledger: _Ledger, clock: _ClockByDate, weights: Floats, tails: Floats
    ) -> None:
        self._ledger, self._clock, self._weights, self._tails = ledger, clock, weights, tails
        self._histories = [_History()]
        self._settled = 0  # the rewards dated before this are in the last history
        self._start = 0  # the current block's first row
        self._pending: Ints = np.empty(0, dtype=np.int64)  # overtaken tests still unknown there
        self._held = self._pending  # those of them whose tick will be refunded

    def pay(self, rows: slice, block: Floats) -> None:
        """Raise the thresholds in `block` by all rewards, and book the block's discoveries."""
        self._settle_before(self._open_block(rows))
        block += self._histories[-1].at(self._clock.ticks[rows], self._weights, self._tails)
        rewards = self._ledger.rewards
        unsettled = self._settled + rewards[self._settled : rows.start].nonzero()[0]
        for first in range(0, len(unsettled), BLOCK):  # in pieces, to bound the memory
            dates = unsettled[first : first + BLOCK]
            block += np.add.reduce(self._worth(dates - rows.start) * rewards[dates, None])
        self._ledger.solve(rows, block, self._worth)

    def _open_block(self, rows: slice) -> int:
        """Move on to the block `rows`, and return the first date whose origin moves within it.

        That is the row of the oldest test that finishes in the block. Going back for a test only
        when it finishes keeps one slow test from slowing down every block that it spans.
        """
        dates, start = self._ledger.dates, rows.start
        pending = np.concatenate([self._pending, start + self._clock.overtaken[rows].nonzero()[0]])
        pending = pending[dates[pending] >= start]
        self._start, self._pending = start, pending
        self._held = pending[self._clock.refunds[pending]]
        return int(pending[dates[pending] < rows.stop].min(initial=start))

    def _settle_before(self, date: int) -> None:
        """Make the last history hold exactly the rewards that are dated before `date`."""
        histories, rewards = self._histories, self._ledger.rewards
        while histories[-1].last_date >= date:
            histories.pop()
            self._settled = histories[-1].last_date + 1
        if (dates := self._settled + rewards[self._settled : date].nonzero()[0]).size:
            ticks = self._clock.origins[dates] + self._held.searchsorted(dates, side="right")
            histories.append(histories[-1].extended(dates, ticks, rewards[dates]))
        self._settled = date

    def _worth(self, offsets: Ints) -> Floats:
        """Return a row for each date, counted from the block's start: what its reward adds."""
        start, held = self._start, self._held
        dates = start + offsets
        lags = self._clock.ticks[start : start + BLOCK] - self._clock.origins[dates, None]
        if held.size:
            # For each date and test: the ticks up to that date that are not yet refunded.
            until = np.minimum(self._ledger.dates[held] - start, BLOCK - 1)
            cells = dates.searchsorted(held) * BLOCK + until
            grid = np.bincount(cells, minlength=lags.size)[: lags.size].reshape(lags.shape)
            lags -= grid.cumsum(axis=0)[:, ::-1].cumsum(axis=1)[:, ::-1]
        return self._weights.take(lags, mode="clip") * (offsets[:, None] < np.arange(BLOCK))


def _adaptive(
    pvalues: Floats,
    known_at: Ints,
    level: float,
    w0: float,
    gamma: Gamma,
    progress: Progress,
    spending: SpendingRange,
    clock_type: type[_ClockByDate],
) -> Floats:
    """Run SAFFRON or ADDIS: spread the starting budget over the clock, then add the rewards."""
    ledger = _Ledger(pvalues, known_at, cap=spending.candidate)
    clock = clock_type(ledger, spending.contains(pvalues))
    weights = gamma.terms(1, int(clock.ticks.max()) + DIRECT_LAGS)
    thresholds = spending.width * w0 * weights[clock.ticks]
    ledger.select_first(thresholds, (level - w0) / level)
    reward = spending.width * level
    payouts = _Payouts(ledger, clock, reward * weights, reward * amplitudes(gamma, 1))
    for rows in ledger.blocks(progress):
        payouts.pay(rows, thresholds[rows])
    return np.minimum(thresholds[: len(pvalues)], spending.candidate)


def late_lond_thresholds(pvalues: Floats, known_at: Ints, *, level: float, gamma: Gamma) -> Floats:
    """Run LOND with late results. The schedule is multiplied by 1 + the known discoveries.

    The LOND* of Zrnic, Ramdas and Jordan multiplies by the larger of 1 and their number instead.
    """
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
