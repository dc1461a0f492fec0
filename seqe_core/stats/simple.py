"""The online-simple bounds, which bet on whether each p-value falls below its threshold."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stats.guard import best_of_guards
from seqe_core.stats.inputs import MethodInputs
from seqe_core.stats.mixture import MixtureTest

# Fixed grids: one that grew with the stream would let later rows change earlier bounds.
_A_GRID = np.arange(1.0, 1001.0)
_A_WEIGHTS = 6 / (np.pi * _A_GRID) ** 2
MIXTURE_THETAS = np.array([2, 1, 1 / 2, 1 / 4, 1 / 8, 1 / 16])
_ROWS_PER_BLOCK = 128


def theta_and_c(alpha: float | Floats, a: float | Floats) -> tuple[Floats, Floats]:
    """Return the size θ of each bet, and the factor c by which thresholds are charged."""
    stake = -np.log(alpha) / a
    theta = np.log1p(stake)
    return theta, stake / theta


def count_minus_penalty(inputs: MethodInputs, penalty: Floats) -> Ints:
    """Subtract the penalty from the discoveries so far, round up, and stop at 0."""
    return np.maximum(np.cumsum(inputs.selected) - penalty.astype(np.int64), 0)


def online_simple(inputs: MethodInputs) -> Ints:
    """Compute the bound of Katsevich and Ramdas after each test."""
    _, c = theta_and_c(inputs.alpha, inputs.a)
    return count_minus_penalty(inputs, c * (inputs.a + np.cumsum(inputs.thresholds)))


def coherent_online_simple(inputs: MethodInputs) -> Ints:
    """Compute the best online-simple bound so far."""
    return np.maximum.accumulate(online_simple(inputs))


def closed_log_evalues(inputs: MethodInputs) -> Floats:
    """Return the log e-values on which the guard gives the closed form of online-simple."""
    theta, c = theta_and_c(inputs.alpha, inputs.a)
    return theta * (inputs.selected - c * inputs.thresholds)


def unit_mean_log_bets(inputs: MethodInputs, theta: float) -> Floats:
    """Return the logarithms of bets of size θ whose null mean is exactly 1."""
    return theta * inputs.selected - np.log1p(inputs.thresholds * math.expm1(theta))


def admissible_log_evalues(inputs: MethodInputs) -> Floats:
    """Return the closed form's log e-values, scaled up to a null mean of exactly 1."""
    return unit_mean_log_bets(inputs, float(theta_and_c(inputs.alpha, inputs.a)[0]))


def u_online_simple(inputs: MethodInputs) -> Ints:
    """Compute the best online-simple bound over a = 1 … 1000, each with its share of α."""
    _, slopes = theta_and_c(inputs.alpha * _A_WEIGHTS, _A_GRID)
    spent = np.cumsum(inputs.thresholds)
    penalty = np.empty(len(spent))
    for start in range(0, len(spent), _ROWS_PER_BLOCK):
        rows = slice(start, start + _ROWS_PER_BLOCK)
        penalty[rows] = (slopes * (_A_GRID + spent[rows, None])).min(axis=1)
        inputs.progress(start / len(spent))
    return count_minus_penalty(inputs, penalty)


def union_components(inputs: MethodInputs) -> Iterator[tuple[Floats, float]]:
    """Yield the log e-values and the share of α for each a."""
    for a, level in zip(_A_GRID.tolist(), (inputs.alpha * _A_WEIGHTS).tolist(), strict=True):
        yield closed_log_evalues(replace(inputs, a=a, alpha=level)), level
        inputs.progress(a / len(_A_GRID))


def cu_online_simple(inputs: MethodInputs) -> Ints:
    """Compute the best bound of one guard for each a."""
    return best_of_guards(union_components(inputs), inputs.selected)


def mix_bets(inputs: MethodInputs, thetas: Floats, weights: Floats) -> MixtureTest:
    """Build the closed test on the weighted mean of bets of the sizes `thetas`."""
    return MixtureTest(
        inputs.thresholds, inputs.selected, thetas, weights, inputs.alpha, inputs.progress
    )


def m_online_simple(inputs: MethodInputs) -> MixtureTest:
    """Build the closed test that averages the bets of all a."""
    thetas, _ = theta_and_c(inputs.alpha * _A_WEIGHTS, _A_GRID)
    return mix_bets(inputs, thetas, _A_WEIGHTS)


def mixture(inputs: MethodInputs) -> MixtureTest:
    """Build the closed test that averages six bet sizes equally."""
    count = len(MIXTURE_THETAS)
    return mix_bets(inputs, MIXTURE_THETAS, np.full(count, 1 / count))
