"""Scales e-values up without making them invalid, which is called boosting.

The guard gains nothing from an e-value beyond a limit m_t. Cutting it there lowers its null mean,
and the room that this makes is used to multiply it by a factor above 1.
"""

from math import erfc, exp, log, sqrt

import numpy as np

from seqe_core.stats.arrays import Floats
from seqe_core.stats.evalues import hedge, hedging_weights, plain_log_evalues
from seqe_core.stats.guard import SeqEGuard
from seqe_core.stats.inputs import MethodInputs

_ROOT_HALF = sqrt(0.5)
_LARGEST_LOG = 700.0
_MOST_STEPS = 60
_ROWS_PER_BATCH = 8192


def boost_factor(limit: float, signal: float, weight: float = 1.0, start: float = 1.0) -> float:
    """Find the largest b for which min(b·(1 − τ + τ·E), limit) has a null mean of at most 1.

    τ is `weight`, and E is made from a p-value with x = `signal`. The mean is concave in b, so
    every Newton step lands at or below the root. Stopping early, or starting badly, can therefore
    only give a smaller b.
    """
    floor, half = 1 - weight, signal / 2
    factor = start if start * floor < limit else 1.0
    for _ in range(_MOST_STEPS):
        y = log((limit / factor - floor) / weight) / signal
        cut_off = 0.5 * erfc((y + half) * _ROOT_HALF)
        slope = floor * (1 - cut_off) + weight * 0.5 * erfc((half - y) * _ROOT_HALF)
        slack = 1 - limit * cut_off
        improved = slack / slope if slack > slope > 0 else 1.0
        if abs(improved - factor) <= 1e-6 * factor:
            return improved
        factor = improved
    return factor


def _boost(log_evalues: Floats, weights: Floats, inputs: MethodInputs) -> Floats:
    """Boost each e-value and cut it at m_t. Without the cut, other sets could not use it."""
    guard = SeqEGuard(inputs.alpha)
    boosted = np.empty(len(log_evalues))
    factor = 1.0
    for start in range(0, len(boosted), _ROWS_PER_BATCH):
        rows = slice(start, start + _ROWS_PER_BATCH)
        batch = []
        for log_e, weight, queried in zip(
            log_evalues[rows].tolist(),
            weights[rows].tolist(),
            inputs.selected[rows].tolist(),
            strict=True,
        ):
            log_limit = guard.log_useful_limit
            if log_limit < _LARGEST_LOG:
                factor = boost_factor(exp(log_limit), inputs.signal, weight, factor)
                log_e += log(factor)
            if log_e > log_limit:
                log_e = log_limit
            guard.update_log(log_e, queried)
            batch.append(log_e)
        boosted[rows] = batch
        inputs.progress(start / len(boosted))
    return boosted


def boosted_log_evalues(inputs: MethodInputs) -> Floats:
    """Return the logarithms of the boosted e-values."""
    return _boost(plain_log_evalues(inputs), np.ones(len(inputs.values)), inputs)


def hedged_boosted_log_evalues(inputs: MethodInputs) -> Floats:
    """Return the logarithms of the e-values that are first hedged and then boosted."""
    plain = plain_log_evalues(inputs)
    weights = hedging_weights(plain, inputs.prior_share)
    return _boost(hedge(plain, weights), weights, inputs)
