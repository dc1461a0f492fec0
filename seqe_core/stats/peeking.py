"""Computes e-values that stay valid however often a test was looked at before it was stopped."""

import numpy as np

from seqe_core.stats.arrays import Floats
from seqe_core.stats.special import log_ndtr, ndtri
from seqe_core.stats.summary_tests import GREATER, TWO_SIDED

_LARGEST_LOG = 690.0


def mixture_evalues(scores: Floats, reach: Floats, alternative: str) -> Floats:
    """Average the likelihood ratio of each z-score over normal effects.

    `reach` is the typical effect in standard errors. For one side, the effects are half-normal.
    """
    shrinkage = reach**2 / (1 + reach**2)
    logs = scores**2 * shrinkage / 2 - np.log1p(reach**2) / 2
    if alternative != TWO_SIDED:
        towards = scores if alternative == GREATER else -scores
        logs += np.log(2) + log_ndtr(towards * np.sqrt(shrinkage))
    evalues: Floats = np.exp(np.minimum(logs, _LARGEST_LOG))
    return evalues


def evalues_at_level(level: float, reach: Floats, alternative: str) -> Floats:
    """Give the e-value that each test would have if its usual p-value were exactly `level`."""
    if alternative == TWO_SIDED:
        return mixture_evalues(np.full(len(reach), ndtri(level / 2)), reach, TWO_SIDED)
    return mixture_evalues(np.full(len(reach), -ndtri(level)), reach, GREATER)


def shrunk_scores(scores: Floats, two_sided_pvalues: Floats) -> Floats:
    """Shrink each z-score to the one that an exact p-value stands for, if that is smaller."""
    shrunk: Floats = np.sign(scores) * np.minimum(np.abs(scores), -ndtri(two_sided_pvalues / 2))
    return shrunk
