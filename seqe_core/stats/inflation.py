"""Allowing for null statistics whose variance is λ times what it should be."""

import math
from dataclasses import replace
from typing import TypeVar

from scipy.special import ndtr, ndtri

from seqe_core.stats.arrays import Floats
from seqe_core.stats.inputs import MethodInputs

_Level = TypeVar("_Level", float, Floats)


def inflated(level: _Level, inflation: float) -> _Level:
    """The highest chance that such a null p-value, one- or two-sided, is at most `level`."""
    return level if inflation == 1 else 2 * ndtr(ndtri(level / 2) / math.sqrt(inflation))


def allow_for_inflation(inputs: MethodInputs, inflation: float) -> MethodInputs:
    """The selections stay; only what they cost changes."""
    return replace(
        inputs,
        values=inflated(inputs.values, inflation),
        thresholds=inflated(inputs.thresholds, inflation),
        threshold_cap=inflated(inputs.threshold_cap, inflation),
    )
