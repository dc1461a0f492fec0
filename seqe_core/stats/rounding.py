"""Corrects p-values for the way they were written, so that none is tested as smaller than it is."""

import math
from dataclasses import dataclass

import numpy as np

from seqe_core.stats.arrays import Floats, Ints

# The step of a permutation grid is measured from printed values, so it varies a little.
_SAME_STEP = 1.05


@dataclass(frozen=True)
class Correction:
    """What is added to written p-values before they are tested. It can serve as a cache key."""

    step: float = 0.0
    """All p-values are multiples of this, and each is raised by it."""

    def raised(self, pvalues: Floats, rows: Ints) -> Floats:
        """Return the values to test. `rows` are their rows in the source, in any order."""
        # Rounded, so that 0.04 + 0.01 is not above 0.05.
        return np.minimum((pvalues + self.step).round(12), 1)

    def largest_written(self, threshold: float) -> float:
        """Return the largest written p-value that passes `threshold`; negative if none does."""
        return threshold - self.step

    @property
    def description(self) -> str:
        """What happens to a p-value, as words that follow "is first"."""
        return f"raised by {self.step:g} for rounding"


def lost_correction(then: Correction | None, now: Correction | None) -> bool:
    """Tell whether earlier tests, which were corrected by `then`, are corrected too little now."""
    return _step(then) > _SAME_STEP * _step(now)


def revises_figures(then: Correction | None, now: Correction | None) -> bool:
    """Tell whether the figures of earlier tests are replaced because the correction changed."""
    return not math.isclose(_step(then), _step(now), rel_tol=_SAME_STEP - 1)


def _step(correction: Correction | None) -> float:
    return correction.step if correction else 0.0
