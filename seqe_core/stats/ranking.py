"""Ranks values quickly, with ties in their original order."""

import numpy as np

from seqe_core.stats.arrays import Floats, Ints


def stable_ranking(values: Floats) -> Ints:
    """List the positions from the smallest value to the largest; of equals, the earlier first."""
    # NumPy's stable sort takes several times as long as its default, so only ties get a second one.
    order = np.argsort(values)
    ascending = values[order]
    repeats = ascending[1:] == ascending[:-1]
    if repeats.any():
        tied = np.flatnonzero(np.append(repeats, False) | np.append(False, repeats))
        run = np.cumsum(np.append(False, ~repeats))[tied]
        order[tied] = np.sort(run * len(values) + order[tied]) % len(values)
    return order
