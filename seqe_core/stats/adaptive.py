"""The online-adaptive bounds, which count only the p-values above λ against the discoveries."""

import math

import numpy as np

from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stats.inputs import MethodInputs
from seqe_core.stats.simple import count_minus_penalty


def _theta_and_c(inputs: MethodInputs) -> tuple[float, float]:
    stake = -math.log(inputs.alpha) / inputs.a
    largest_charge = inputs.threshold_cap / (1 - inputs.adaptive_lambda)
    theta = math.log1p(-math.expm1(-stake * largest_charge) / largest_charge)
    return theta, stake / theta


def _charges(inputs: MethodInputs) -> Floats:
    is_large = inputs.values > inputs.adaptive_lambda
    return inputs.thresholds / (1 - inputs.adaptive_lambda) * is_large


def online_adaptive(inputs: MethodInputs) -> Ints:
    """Compute the bound of Katsevich and Ramdas after each test."""
    _, c = _theta_and_c(inputs)
    return count_minus_penalty(inputs, c * (inputs.a + np.cumsum(_charges(inputs))))


def closed_log_evalues(inputs: MethodInputs) -> Floats:
    """Return the log e-values on which the guard gives the closed form of that bound."""
    theta, c = _theta_and_c(inputs)
    return theta * (inputs.selected - c * _charges(inputs))


def admissible_log_evalues(inputs: MethodInputs) -> Floats:
    """Return the closed form's log e-values, scaled up to a null mean of exactly 1."""
    theta, c = _theta_and_c(inputs)
    above = 1 - inputs.adaptive_lambda
    null_mean_minus_one = math.expm1(theta) * inputs.thresholds + above * np.expm1(
        -theta * c * inputs.thresholds / above
    )
    return closed_log_evalues(inputs) - np.log1p(null_mean_minus_one)
