"""Names for array types, and two small operations on counts."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def running_count(rows: Ints, length: int) -> Ints:
    """Count, for each position below `length`, the ascending `rows` that lie at or before it."""
    return np.repeat(np.arange(len(rows) + 1), np.diff(rows, prepend=0, append=length))


def fdp_upper_bound(true_discoveries: Ints, size: Ints) -> Floats:
    """Return the largest share of false discoveries that a bound allows; NaN for an empty set."""
    with np.errstate(invalid="ignore"):
        return (size - true_discoveries) / size
