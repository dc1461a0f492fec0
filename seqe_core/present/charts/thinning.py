"""Reduces long curves to fewer points, without ever drawing a bound better than it is."""

from typing import TypeVar

import numpy as np

from seqe_core.stats.arrays import Floats, Ints

MAX_POINTS = 1200

_Curve = TypeVar("_Curve", Floats, Ints)


def kept_points(length: int, most: int = MAX_POINTS) -> Ints:
    """Choose the positions to draw: evenly spaced on a linear and on a log axis.

    The last two are always among them, so that a curve ends at exactly the stated result.
    """
    if length <= most:
        return np.arange(length)
    even = np.linspace(0, length - 2, 3 * most // 4 - 1)
    logarithmic = np.geomspace(1, length - 1, most // 4) - 1
    return np.unique(np.concatenate([even, logarithmic, [length - 1]]).round().astype(np.int64))


def thin_upper_bound(bound: _Curve, kept: Ints) -> _Curve:
    """Choose heights at the `kept` positions so that no line between them is below `bound`."""
    worst_until_next = np.maximum.reduceat(bound, kept)
    heights = worst_until_next.copy()
    after_gap = np.flatnonzero(np.diff(kept) > 1) + 1
    heights[after_gap] = np.maximum(heights[after_gap], worst_until_next[after_gap - 1])
    return heights


def evenly(positions: Ints, most: int) -> Ints:
    if len(positions) <= most:
        return positions
    return positions[np.linspace(0, len(positions) - 1, most).round().astype(np.int64)]
