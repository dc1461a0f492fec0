"""Recognises p-values that are counts b/B out of B permutations, however they were printed."""

import numpy as np

from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stats.rounding import SINGLE_PRECISION

_MOST_PERMUTATIONS = 10_000_000
_LARGEST_FIRST_COUNT = 200
_ROUND = np.outer(10 ** np.arange(6), np.arange(10, 101)).ravel()
# People choose a round B or one less. Where printing hides the difference, these win.
_USUAL = np.unique([*_ROUND, *(_ROUND - 1), *2 ** np.arange(4, 24)])
# The chance that other values fit a given B. Few B divide a power of ten, so those need less.
_CHANCE, _CHANCE_IF_DECIMAL = 1e-9, 1e-4


def find_permutations(pvalues: Floats, decimals: Ints) -> tuple[int, int]:
    """Return B and the stride of the counts, or (0, 0) if the values are not counts.

    `pvalues` are distinct, positive and ascending, and each was printed to its entry in
    `decimals`. The stride is 2 for a two-sided p-value that is twice a count.
    """
    if pvalues[0] * _MOST_PERMUTATIONS < 0.5:
        return 0, 0
    errors = 10.0**-decimals / 2 + SINGLE_PRECISION * pvalues
    implied = (np.arange(1, _LARGEST_FIRST_COUNT + 1) / pvalues[0]).round().astype(np.int64)
    unusual = np.add.outer(implied[implied <= _MOST_PERMUTATIONS], [0, -1, 1]).ravel()
    candidates = np.union1d(_USUAL, unusual[unusual > 1])
    for draws in _fitting(candidates, pvalues, errors).tolist():
        chance = _chance_of_fit(draws, decimals, errors)
        if chance >= (_CHANCE_IF_DECIMAL if 10**6 % draws == 0 else _CHANCE):
            continue
        counts = (pvalues * draws).round().astype(np.int64)
        stride = int(np.gcd.reduce(counts))
        shared = int(np.gcd(stride, draws))
        # A coarse grid with a few other values in it fits some multiple of its own B.
        if np.mean(np.gcd(counts, draws) < 10 * shared) >= 0.25:
            return draws // shared, stride // shared
    return 0, 0


def _fitting(candidates: Ints, pvalues: Floats, errors: Floats) -> Ints:
    """Return the values of B whose grids come close enough to all p-values, likeliest first."""
    # A finer grid than the printing fits anything.
    candidates = candidates[2 * errors[0] * candidates < 1]
    for part in (slice(4), slice(None)):  # the first few values rule out most candidates
        counts = np.outer(candidates, pvalues[part])
        misfits = np.abs(counts - counts.round()) / np.outer(candidates, errors[part])
        fits = (misfits <= 1).all(axis=1)
        candidates, misfits = candidates[fits], misfits[fits]
    # The coarsest grid wins, but printing may leave several neighbours to choose from.
    neighbourhoods = np.cumsum(np.diff(candidates, prepend=0) > 0.002 * candidates)
    is_unusual = ~np.isin(candidates, _USUAL)
    return candidates[np.lexsort(((misfits**2).sum(axis=1), is_unusual, neighbourhoods))]


def _chance_of_fit(draws: int, decimals: Ints, errors: Floats) -> float:
    """Return the chance that any numbers with these decimals would all pass for counts."""
    scales = 10 ** np.minimum(decimals, 15)
    # Multiplied by B, such a number is a whole number plus a multiple of this.
    spacing = np.gcd(scales, draws) / scales
    shares = (2 * np.floor(errors * draws / spacing) + 1) * spacing
    return float(np.minimum(shares, 1).prod())
