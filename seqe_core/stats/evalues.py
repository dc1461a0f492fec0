"""E-values that use the size of the evidence: calibrated or given, then hedged."""

import numpy as np
from scipy.special import ndtri

from seqe_core.stats.arrays import Floats
from seqe_core.stats.clusters import Clusters
from seqe_core.stats.inputs import MethodInputs


def plain_log_evalues(inputs: MethodInputs) -> Floats:
    if inputs.are_evalues:
        with np.errstate(divide="ignore"):
            return np.log(inputs.values)
    # −ndtri(p) rather than ndtri(1 − p), which loses tiny p-values.
    return -inputs.signal * ndtri(inputs.values) - inputs.signal**2 / 2


def hedging_weights(
    log_evalues: Floats, prior_share: float | None = None, clusters: Clusters | None = None
) -> Floats:
    """τ_t: the prior share of real effects, or its estimate from the earlier e-values."""
    if prior_share is not None:
        return np.full(len(log_evalues), prior_share)
    promising = log_evalues > 0
    weights = (0.5 + np.cumsum(promising) - promising) / np.arange(1, len(log_evalues) + 1)
    return weights[clusters.first] if clusters else weights


def hedge(log_evalues: Floats, weights: Floats) -> Floats:
    """log(1 − τ + τ·E), for τ strictly between 0 and 1."""
    return np.logaddexp(np.log1p(-weights), np.log(weights) + log_evalues)


def hedged_log_evalues(inputs: MethodInputs) -> Floats:
    plain = plain_log_evalues(inputs)
    return hedge(plain, hedging_weights(plain, inputs.prior_share, inputs.clusters))
