"""Allows for null z-scores whose variance is λ times what it should be.

This holds for z-type statistics only. It is too mild for χ² with several degrees of freedom.
"""

import math
from dataclasses import replace
from typing import TypeVar

from seqe_core.stats.arrays import Floats
from seqe_core.stats.inputs import MethodInputs
from seqe_core.stats.special import ndtr, ndtri

_Level = TypeVar("_Level", float, Floats)


def inflated(level: _Level, inflation: float) -> _Level:
    """Return the highest chance that such a null, one- or two-sided, has a p-value ≤ `level`."""
    return level if inflation == 1 else 2 * ndtr(ndtri(level / 2) / math.sqrt(inflation))


def allow_for_inflation(inputs: MethodInputs, inflation: float) -> MethodInputs:
    """Raise the p-values and thresholds that a method sees. The discoveries stay the same."""
    return replace(
        inputs,
        values=inflated(inputs.values, inflation),
        thresholds=inflated(inputs.thresholds, inflation),
        threshold_cap=inflated(inputs.threshold_cap, inflation),
    )
