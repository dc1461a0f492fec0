"""Online testing procedures: each gives test t a threshold from the earlier p-values alone.

A selection can only raise later thresholds. So each procedure solves a block of tests by
vectorised passes, which select what is already low enough and stop at the least fixed point.
That is the set which one test at a time would have selected.
"""

import numpy as np

from seqe_core.base.progress import Progress, no_progress
from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stats.convolution import BLOCK, OnlineConvolution
from seqe_core.stats.gamma import Gamma

_REPORT_EVERY = 256 * BLOCK


def lord_thresholds(
    pvalues: Floats, *, level: float, w0: float, gamma: Gamma, progress: Progress = no_progress
) -> Floats:
    """Run LORD++ (Ramdas, Yang, Wainwright and Jordan, 2017)."""
    n = len(pvalues)
    weights = gamma.terms(1, n)
    thresholds = w0 * weights
    selectable = pvalues <= thresholds
    if not selectable.any():
        return thresholds

    # The first selection earns less than the rest, so it is settled here.
    first = int(selectable.argmax())
    weights *= level - w0
    thresholds[first + 1 :] += weights[: n - first - 1]

    convolution = OnlineConvolution(gamma, level)
    within_block, earlier = convolution.within_block, np.zeros(BLOCK)
    for start in range(first + 1, n, BLOCK):
        block, waiting = thresholds[start : start + BLOCK], pvalues[start : start + BLOCK].copy()
        if len(block) < BLOCK:
            within_block, earlier = within_block[:, : len(block)], earlier[: len(block)]
        block += earlier
        while (new := (waiting <= block).nonzero()[0]).size:
            waiting[new] = np.inf
            block += np.add.reduce(within_block[new])
        if start + BLOCK < n:
            earlier = convolution.advance(waiting == np.inf)
        if start % _REPORT_EVERY < BLOCK:
            progress(start / n)
    return thresholds


def addis_thresholds(
    pvalues: Floats,
    *,
    level: float,
    w0: float,
    gamma: Gamma,
    candidate: float,
    discard: float,
    progress: Progress = no_progress,
) -> Floats:
    """Run ADDIS (Tian and Ramdas, 2019) with λ = `candidate`, τ = `discard`. τ = 1 is SAFFRON.

    Wealth is spent on a clock that ticks only for p-values in (λ, τ]. A reward is worth γ_1 to
    the later tests of its own tick, and γ_{1+k} after k ticks.
    """
    if not len(pvalues):
        return np.empty(0)
    ticks = (pvalues > candidate) & (pvalues <= discard)
    clock: Ints = np.cumsum(ticks, dtype=np.int64) - ticks
    n_ticks = int(clock[-1]) + 1
    weights = gamma.terms(1, n_ticks)
    width = discard - candidate
    thresholds = width * w0 * weights[clock]
    selectable = pvalues <= np.minimum(thresholds, candidate)
    if not selectable.any():
        return np.minimum(thresholds, candidate)

    first = int(selectable.argmax())
    thresholds[first + 1 :] += width * (level - w0) * weights[clock[first + 1 :] - clock[first]]
    waiting = np.where(pvalues <= candidate, pvalues, np.inf)
    waiting[first] = np.inf

    convolution = OnlineConvolution(gamma, width * level, shift=1)
    same_tick, earlier = width * level * weights[0], np.zeros(BLOCK)
    starts = range(0, n_ticks, BLOCK)
    edges = np.searchsorted(clock, [*starts, n_ticks]).tolist()
    for start, first_row, end_row in zip(starts, edges, edges[1:], strict=False):
        rows = slice(first_row, end_row)
        tick = clock[rows] - start
        tick_start = np.searchsorted(tick, tick)
        block, block_waiting = thresholds[rows], waiting[rows]
        block += earlier[tick]
        rewards = np.zeros(BLOCK)
        while (new := (chosen := block_waiting <= block).nonzero()[0]).size:
            block_waiting[new] = np.inf
            before = chosen.cumsum() - chosen
            per_tick = np.bincount(tick[new], minlength=BLOCK)
            paid = per_tick.nonzero()[0]
            later = np.add.reduce(convolution.within_block[paid] * per_tick[paid, None])
            block += later[tick] + same_tick * (before - before[tick_start])
            rewards += per_tick
        earlier = convolution.advance(rewards)
        if start % _REPORT_EVERY == 0:
            progress(end_row / len(pvalues))
    return np.minimum(thresholds, candidate, out=thresholds)


def lond_thresholds(pvalues: Floats, *, level: float, gamma: Gamma) -> Floats:
    """Run LOND (Javanmard and Montanari, 2015)."""
    thresholds = level * gamma.terms(1, len(pvalues))
    n_selected = 0
    for start in range(0, len(pvalues), BLOCK):
        block, unit = pvalues[start : start + BLOCK], thresholds[start : start + BLOCK]
        selected = np.zeros(len(block), dtype=bool)
        while True:
            raised = unit * (1 + n_selected + selected.cumsum() - selected)
            if np.array_equal(selected, selected := block <= raised):
                break
        unit[:] = raised
        n_selected += int(selected.sum())
    return thresholds


def bh_cutoff(pvalues: Floats, *, level: float, total_tests: int) -> float:
    """Return the p-value up to which Benjamini and Hochberg (1995) make discoveries."""
    ascending = np.sort(pvalues[pvalues <= level])
    steps = level * np.arange(1, len(ascending) + 1) / total_tests
    passing = np.flatnonzero(ascending <= steps)
    return float(steps[passing[-1]]) if len(passing) else level / total_tests
