"""Tests for correlation in a series of scores, in which NaN marks the rows to leave out."""

import math
from dataclasses import dataclass

import numpy as np

from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stats.special import fdtrc

_CHANCE = 1e-4
_LONGEST_LAG = 4096
_FEWEST_PAIRS = 20


@dataclass(frozen=True)
class Correlation:
    size: float
    chance: float = 0.0
    """The probability that independent scores show a correlation this large."""
    lag: int = 1


def without_trend(scores: Floats, degree: int) -> Floats:
    """Subtract a polynomial, since a drifting share of real effects gives valid streams trends."""
    used = np.flatnonzero(~np.isnan(scores))
    rest = np.full(len(scores), np.nan)
    if len(used) >= 8:
        basis = np.vander(2 * used / len(scores) - 1, degree + 1)
        fit = np.linalg.lstsq(basis.T @ basis, basis.T @ scores[used], rcond=None)[0]
        rest[used] = scores[used] - basis @ fit
    return rest


def without_steps(scores: Floats, stretch: int) -> Floats:
    """Subtract the mean of each run of at least `stretch` rows, to remove drift of any shape."""
    n_runs = min(max(len(scores) // stretch, 1), 20)
    edges = np.arange(n_runs + 1) * len(scores) // n_runs
    used = ~np.isnan(scores)
    sums, counts = (
        np.add.reduceat(part, edges[:-1], dtype=np.float64)
        for part in (np.where(used, scores, 0), used)
    )
    rest = scores - np.repeat(sums / np.maximum(counts, 1), np.diff(edges))
    return rest if (np.abs(rest) > 1e-9).any() else np.full(len(scores), np.nan)


def within_groups(
    scores: Floats, groups: Ints, at_least: float, most_chance: float = _CHANCE
) -> Correlation | None:
    """Find a clear intraclass correlation, by analysis of variance. Group −1 is left out."""
    used = np.flatnonzero(~np.isnan(scores) & (groups >= 0))
    scores, groups = scores[used], groups[used]
    if ((sizes := np.bincount(groups)) == 1).any():
        used = np.flatnonzero(sizes[groups] > 1)
        scores, groups = scores[used], groups[used]
        sizes = np.bincount(groups)
    n, k = len(scores), int(np.count_nonzero(sizes))
    if k < 2 or n - k < 5:
        return None
    centred = scores - scores.mean()
    explained = float((np.bincount(groups, centred) ** 2 / np.maximum(sizes, 1)).sum())
    between = explained / (k - 1)
    within = max(float(centred @ centred) - explained, 1e-9) / (n - k)
    usual_size = (n - float(sizes @ sizes) / n) / (k - 1)
    size = (between - within) / (between + (usual_size - 1) * within)
    if size < at_least:
        return None
    chance = float(fdtrc(k - 1, n - k, between / within))
    return Correlation(size, chance) if chance < most_chance else None


def at_some_lag(scores: Floats, at_least: float) -> Correlation | None:
    """Find the clearest correlation, of either sign, between rows a fixed distance apart."""
    used = ~np.isnan(scores)
    n_lags = min(len(scores) // 2, _LONGEST_LAG)
    if np.count_nonzero(used) <= _FEWEST_PAIRS:
        return None

    def lagged_sums(series: Floats) -> Floats:
        length = 2 ** math.ceil(math.log2(len(series) + n_lags))
        return np.fft.irfft(np.abs(np.fft.rfft(series, length)) ** 2)[1 : n_lags + 1]

    pairs = np.maximum(lagged_sums(used.astype(np.float64)).round(), 1)
    sizes = lagged_sums(np.where(used, scores, 0)) / pairs / np.nanvar(scores)
    is_notable = (pairs >= _FEWEST_PAIRS) & (np.abs(sizes) >= at_least)
    if not is_notable.any():
        return None
    from statistics import NormalDist  # few streams get this far, and it imports much

    # Near lags are the likely ones, so they get most of the chance of a false alarm.
    notable = np.flatnonzero(is_notable)
    chances = _CHANCE * (1 / (notable + 1) ** 2 + 1 / n_lags) / 2
    needed = -np.array(list(map(NormalDist().inv_cdf, chances.tolist())))
    clarity = np.abs(sizes[notable]) * np.sqrt(pairs[notable]) / needed
    best = int(notable[clarity.argmax()])
    return Correlation(float(sizes[best].clip(-1, 1)), lag=best + 1) if clarity.max() > 1 else None
