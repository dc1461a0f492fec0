"""Runs Benjamini–Hochberg within each batch, at a level that the earlier batches set.

A test's threshold is its batch's cut-off, which depends on that batch's own results. `last` gives
for each test the last row of its batch. The rules are those of Zrnic, Jiang, Ramdas and Jordan.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stats.gamma import Gamma

_STOREY = 0.5


def _n_selected(ascending: Sequence[float], step: float) -> int:
    return next((k for k in range(len(ascending), 0, -1) if ascending[k - 1] <= k * step), 0)


def _batches(
    pvalues: Floats, last: Ints, gamma: Gamma
) -> Iterator[tuple[slice, list[float], float]]:
    """Yield each batch's rows, its p-values in ascending order, and its γ."""
    ascending = pvalues[np.lexsort((pvalues, last))]
    ends = (np.unique(last) + 1).tolist()
    shares = gamma.terms(1, len(ends)).tolist()
    for start, end, share in zip([0, *ends], ends, shares, strict=False):
        yield slice(start, end), ascending[start:end].tolist(), share


def batch_prds_thresholds(pvalues: Floats, last: Ints, *, level: float, gamma: Gamma) -> Floats:
    """Run the batch rule that allows for positive dependence within a batch."""
    thresholds, n_found = np.empty(len(pvalues)), 0
    for rows, batch, share in _batches(pvalues, last, gamma):
        step = level * share * (len(batch) + n_found) / len(batch) ** 2
        found = _n_selected(batch, step)
        thresholds[rows] = max(found, 1) * step
        n_found += found
    return thresholds


def batch_bh_thresholds(
    pvalues: Floats, last: Ints, *, level: float, gamma: Gamma, storey: bool = False
) -> Floats:
    """Run the batch rule for independent tests.

    With `storey`, a batch counts only as many tests as its large p-values suggest are null.
    """

    def size(batch: Sequence[float]) -> float:
        return (1 + sum(p > _STOREY for p in batch)) / (1 - _STOREY) if storey else len(batch)

    thresholds, n_found, budget = np.empty(len(pvalues)), 0, 0.0
    # Earlier batches are charged A·R⁺/(R⁺ − R + D). Summed by R⁺ − R, they are few terms.
    charges: defaultdict[int, float] = defaultdict(float)
    for rows, batch, share in _batches(pvalues, last, gamma):
        budget += level * share
        spent = sum(charge / (extra + n_found) for extra, charge in charges.items())
        batch_level = max(budget - spent, 0) * (len(batch) + n_found) / len(batch)
        step = batch_level / size(batch)
        found = _n_selected(batch, step)
        thresholds[rows] = max(found, 1) * step
        n_found += found
        if not storey or batch[-1] > _STOREY:
            with_a_zero = [0.0, *batch[:-1]]
            most = _n_selected(with_a_zero, batch_level / size(with_a_zero))
            charges[most - found] += batch_level * most
    return thresholds
