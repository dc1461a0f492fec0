"""The online-Freedman bounds, whose margin grows with the variance of the false discoveries."""

from collections.abc import Iterator

import numpy as np

from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stats.guard import best_of_guards
from seqe_core.stats.inputs import MethodInputs
from seqe_core.stats.mixture import MixtureTest
from seqe_core.stats.simple import mix_bets

_STEPS = np.arange(64)
_VARIANCE_GRID = 2.0 ** (_STEPS / 2)
_WEIGHTS = 6 / ((np.pi**2 + 6) * np.maximum(_STEPS, 1) ** 2)


def _margins(alpha: float) -> Floats:
    log_levels = -np.log(alpha * _WEIGHTS)
    return np.sqrt(2 * _VARIANCE_GRID * log_levels) + log_levels / 2


def _rates(alpha: float) -> Floats:
    return np.log1p(_margins(alpha) / _VARIANCE_GRID)


def u_online_freedman(inputs: MethodInputs) -> Ints:
    """Compute the bound of Meah, Blanchard and Roquain after each test."""
    variance = np.cumsum(inputs.thresholds * (1 - inputs.thresholds))
    margin = _margins(inputs.alpha)[np.searchsorted(_VARIANCE_GRID, variance)]
    excess = np.cumsum(inputs.selected) - np.cumsum(inputs.thresholds) - margin
    return np.maximum(1 + np.floor(excess), 0).astype(np.int64)


def union_components(inputs: MethodInputs) -> Iterator[tuple[Floats, float]]:
    """Yield the log e-values and the share of α for each step of the variance grid."""
    excess = inputs.selected - inputs.thresholds
    variance = inputs.thresholds * (1 - inputs.thresholds)
    for j, rate in enumerate(_rates(inputs.alpha)):
        yield rate * excess - (np.expm1(rate) - rate) * variance, inputs.alpha * _WEIGHTS[j]
        inputs.progress((j + 1) / len(_WEIGHTS))


def cu_online_freedman(inputs: MethodInputs) -> Ints:
    """Compute the best bound of one guard for each step of the variance grid."""
    return best_of_guards(union_components(inputs), inputs.selected)


def m_online_freedman(inputs: MethodInputs) -> MixtureTest:
    """Build the closed test that averages the bets of all steps."""
    return mix_bets(inputs, _rates(inputs.alpha), _WEIGHTS)
