"""Builds `calibrated`, which counts the p-values below thresholds that the shuffles have set."""

from dataclasses import dataclass

import numpy as np

from seqe_core.errors import InputError
from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stats.inputs import MethodInputs
from seqe_core.stats.simes import CountingTest


@dataclass(frozen=True)
class CalibratedTest(CountingTest):
    """Bounds any set: it has a real effect if, for some k, k of its p-values lie below t_k."""

    pvalues: Floats
    thresholds: Floats

    def company_needed(self, rows: Ints) -> Floats:
        n_too_low = np.searchsorted(self.thresholds, self.pvalues[rows], side="right")
        return np.where(n_too_low < len(self.thresholds), n_too_low + 1.0, np.inf)


def calibrated(inputs: MethodInputs) -> CalibratedTest:
    """Set the thresholds for the confidence that is asked for."""
    if inputs.shuffles is None:
        raise InputError(
            "calibrated needs the measurements of each sample, whose labels it shuffles. P-values "
            "alone do not suffice. Give measurements (--kind measurements), or use "
            "positive-dependence.",
            setting="methods",
        )
    inputs.shuffles.require_enough(inputs.alpha)
    calibration = inputs.shuffles.calibration(inputs.progress)
    return CalibratedTest(inputs.values, calibration.thresholds(inputs.alpha))
