"""The shape that p-values have: flat, apart from a peak at 0."""

import numpy as np
from scipy.special import bdtrc

from seqe_core.stats.arrays import Floats

_UNLIKELY = 1e-4


def _exceeds(count: int, total: int, share: float) -> bool:
    """Far more than `share` of `total`, and more than chance allows."""
    return count > 1.5 * share * total and bool(bdtrc(count - 1, total, share) < _UNLIKELY)


def piles_up_near_one(values: Floats) -> bool:
    """Exact ones do not count, since discrete and adjusted p-values have many."""
    upper = values[(values > 0.5) & (values < 1)]
    return any(
        _exceeds(int(np.count_nonzero(upper > edge)), len(upper), 2 * (1 - edge))
        for edge in (0.9, 0.99)
    )


def piles_up_near_zero(values: Floats) -> bool:
    """Exact zeros do not count: A/B tools show a significance of 0% until there is evidence."""
    return piles_up_near_one(1 - np.where(values > 0, np.maximum(values, 1e-9), 0))


def fitting_kinds(values: Floats) -> tuple[str, ...]:
    """What numbers outside 0 to 1 could be instead. Nothing if they look like stray cells."""
    negative, large = values[values < 0], values[values > 1]
    # Codes for "missing", such as -1 and 999, are many cells but few numbers.
    n_negative, n_large = len(np.unique(negative[:1000])), len(np.unique(large[:1000]))
    if n_negative >= 2 and np.count_nonzero(values > 0) <= 0.02 * len(values):
        return "ln", "log10"
    if n_negative >= 3 and n_large >= 2 and len(negative) >= 0.1 * len(values):
        return ("z",)
    # Without any signal, a tenth of −log10 p lies above 1. Doubled p-values stay below 2.
    is_spread = len(large) >= 0.5 * len(values) or (large.min(initial=9) < 3 and large.max() > 2)
    if n_large >= 3 and len(large) >= 0.03 * len(values) and is_spread and not n_negative:
        return "neglog10", "negln"
    return ()
