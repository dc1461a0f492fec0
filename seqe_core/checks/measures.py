"""The statistics that several checks share."""

import math

import numpy as np
from scipy.special import bdtrc

from seqe_core.stats.arrays import Bools, Floats, Ints

SAMPLE_SIZE = 30_000
CLEAR_Z = 3.7  # about 1 in 5,000 by chance, two-sided
_PROBABLY_NULL = 0.2


def ranks(values: Floats) -> Floats:
    """Between 0 and 1. Ties share the middle of their places."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - counts / 2)[which] / max(len(values), 1)


def spread_positions(n: int, most: int = SAMPLE_SIZE) -> Ints:
    return np.arange(0, n, math.ceil(n / most))


def clear_correlation(x: Floats, y: Floats, at_least: float) -> float:
    """The correlation, if it is both as large as `at_least` and beyond chance; otherwise 0."""
    if len(x) < 8 or np.ptp(x) == 0 or np.ptp(y) == 0:
        return 0.0
    r = float(np.corrcoef(x, y)[0, 1])
    z = math.atanh(min(abs(r), 1 - 1e-12)) * math.sqrt(len(x) - 3)
    return r if abs(r) >= at_least and z >= CLEAR_Z else 0.0


def is_weak(kind: str, weakness: Floats) -> Bools:
    """Results that are mostly null, and so should look random whatever the signal does.

    Values at the weak end of the scale are left out: discrete tests pile up there.
    """
    if kind == "e":
        return (weakness > -0.5) & (weakness < 0)
    return (weakness > _PROBABLY_NULL) & (weakness < 1)


def count_within(ascending: Floats, low: float, high: float) -> int:
    """Of the values above `low` and up to `high`."""
    return int(np.diff(np.searchsorted(ascending, [low, high], side="right"))[0])


def outnumbers(many: int, few: int, ratio: float, chance: float = 1e-5) -> bool:
    """Is `many` more than `ratio` times `few`, beyond what luck gives with this `chance`?"""
    return many > 0 and bool(bdtrc(many - 1, many + few, ratio / (1 + ratio)) < chance)
