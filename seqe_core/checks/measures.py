"""Small statistics and samples that several checks share."""

import math

import numpy as np

from seqe_core.stats.arrays import Bools, Floats, Ints
from seqe_core.stats.evidence import EVIDENCE
from seqe_core.stats.special import bdtrc
from seqe_core.stream import Stream

SAMPLE_SIZE = 30_000
CLEAR_Z = 3.7  # about 1 in 5,000 by chance, two-sided
_PROBABLY_NULL = 0.2
_N_STRETCHES = 6


def ranks(values: Floats) -> Floats:
    """Rank the values on a scale from 0 to 1. Ties share the middle of their places."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - counts / 2)[which] / max(len(values), 1)


def spread_positions(n: int, most: int = SAMPLE_SIZE) -> Ints:
    """Pick at most `most` of `n` positions, evenly spaced."""
    return np.arange(0, n, math.ceil(n / most))


def stretches(stream: Stream, most: int) -> Stream:
    """Sample at most `most` tests in a few unbroken runs, so that neighbours stay together."""
    if len(stream) <= most:
        return stream
    length = most // _N_STRETCHES
    starts = np.linspace(0, len(stream) - length, _N_STRETCHES).astype(np.int64)
    return stream.take((starts[:, None] + np.arange(length)).ravel())


def clear_correlation(x: Floats, y: Floats, at_least: float) -> float:
    """Return the correlation if it reaches `at_least` and is beyond chance, and else 0."""
    if len(x) < 8 or np.ptp(x) == 0 or np.ptp(y) == 0:
        return 0.0
    r = float(np.corrcoef(x, y)[0, 1])
    z = math.atanh(min(abs(r), 1 - 1e-12)) * math.sqrt(len(x) - 3)
    return r if abs(r) >= at_least and z >= CLEAR_Z else 0.0


def is_weak(kind: str, weakness: Floats) -> Bools:
    """Mark the results that are mostly null, and so look random whatever the real effects do.

    Values at the weak end of the scale are left out: discrete tests pile up there.
    """
    if EVIDENCE[kind].is_evalue:
        return (weakness > -0.5) & (weakness < 0)
    return (weakness > _PROBABLY_NULL) & (weakness < 1)


def is_hit(stream: Stream, level: float) -> Bools:
    """Mark the tests that would be called significant at `level`, without any correction."""
    return stream.values >= 1 / level if stream.evidence.is_evalue else stream.values <= level


def count_within(ascending: Floats, low: float, high: float) -> int:
    """Count the values above `low` and up to `high`."""
    return int(np.diff(np.searchsorted(ascending, [low, high], side="right"))[0])


def outnumbers(many: int, few: int, ratio: float, chance: float = 1e-5) -> bool:
    """Test whether `many` exceeds `ratio` times `few` by more than luck gives with `chance`."""
    if many <= ratio * few:
        return False
    n, share = many + few, ratio / (1 + ratio)
    # If exactly this many is likely enough, so is at least this many, and SciPy need not load.
    ways = math.lgamma(n + 1) - math.lgamma(many + 1) - math.lgamma(few + 1)
    log_exactly = ways + many * math.log(share) + few * math.log1p(-share)
    return log_exactly < math.log(chance) and bool(bdtrc(many - 1, n, share) < chance)
