"""Simulates streams of tests, as in Fischer and Ramdas's study or with dependence added."""

from seqe_core.simulation.design import (
    CALIBRATED,
    CLUSTERED,
    CURVE_LABELS,
    DEPENDENCE_LABELS,
    INFLATED,
    MAX_TESTS,
    MAX_TRIALS,
    Design,
)
from seqe_core.simulation.presets import PRESETS, Preset
from seqe_core.simulation.runner import simulate
from seqe_core.simulation.summaries import TRUTH, final_rows, highest_violation_rates
from seqe_core.simulation.trials import draw_trial

__all__ = [
    "CALIBRATED",
    "CLUSTERED",
    "CURVE_LABELS",
    "DEPENDENCE_LABELS",
    "INFLATED",
    "MAX_TESTS",
    "MAX_TRIALS",
    "PRESETS",
    "TRUTH",
    "Design",
    "Preset",
    "draw_trial",
    "final_rows",
    "highest_violation_rates",
    "simulate",
]
