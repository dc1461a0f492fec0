"""Fewer points for long curves, without ever drawing a bound better than it is."""

import numpy as np

from seqe_core.stats.arrays import Floats, Ints

MAX_POINTS = 1200


def bucket_starts(length: int, most: int = MAX_POINTS) -> Ints:
    """Where the buckets start: evenly spaced on a linear and on a log axis.

    The last value has a bucket to itself, so a curve ends at exactly the stated result.
    """
    if length <= most:
        return np.arange(length)
    even = np.linspace(0, length - 1, 3 * most // 4)
    logarithmic = np.geomspace(1, length, most // 4) - 1
    return np.unique(np.concatenate([even, logarithmic]).round().astype(np.int64))


def worst_upper_bounds(bounds: Floats, starts: Ints) -> Floats:
    """To be drawn as steps that begin at `starts`."""
    return np.maximum.reduceat(bounds, starts)


def worst_lower_bounds(bounds: Ints, starts: Ints) -> Ints:
    return np.minimum.reduceat(bounds, starts)


def evenly(positions: Ints, most: int) -> Ints:
    if len(positions) <= most:
        return positions
    return positions[np.linspace(0, len(positions) - 1, most).round().astype(np.int64)]
