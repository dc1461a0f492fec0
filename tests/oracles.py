"""Slow, literal transcriptions of the definitions. They share no code with the product."""

import math
from bisect import bisect_left
from itertools import combinations

import numpy as np
from scipy.optimize import brentq
from scipy.stats import binom, norm

GAMMA = {
    "onlinefdr": lambda i: 0.07720838 * np.log(np.maximum(i, 2)) / (i * np.exp(np.log(i) ** 0.5)),
    "inverse-square": lambda i: 6 / (np.pi**2 * i**2),
    "power": lambda i: 0.4374901658 / i**1.6,
}


def investing_thresholds(pvalues, q, w0, gamma, lam=None, tau=None):
    """LORD++, or ADDIS if `lam` and `tau` are given."""
    weights = GAMMA[gamma](np.arange(1.0, len(pvalues) + 2))
    thresholds, clock, n_paid, reward = [], 0, 0, q - w0
    # Rewards that are paid at the same tick share one entry.
    paid_at, rewards = np.zeros(len(pvalues), dtype=int), np.zeros(len(pvalues))
    for p in np.asarray(pvalues).tolist():
        wealth = w0 * weights[clock] + rewards[:n_paid] @ weights[clock - paid_at[:n_paid]]
        thresholds.append(wealth if lam is None else min(lam, (tau - lam) * wealth))
        clock += lam is None or lam < p <= tau
        if p <= thresholds[-1]:
            if not n_paid or paid_at[n_paid - 1] != clock:
                paid_at[n_paid] = clock
                n_paid += 1
            rewards[n_paid - 1] += reward
            reward = q
    return np.array(thresholds)


def survivors(evalues, alpha, weights=(1.0,)):
    """Every intersection whose running (mean) product never reaches 1/α. Rows are tests."""
    evalues = np.reshape(evalues, (len(evalues), -1))
    return [
        set(subset)
        for size in range(len(evalues) + 1)
        for subset in combinations(range(len(evalues)), size)
        if (np.cumprod(evalues[list(subset)], axis=0) @ weights < (1 - 1e-12) / alpha).all()
    ]


def closed_bound(queried, surviving):
    return min(len(set(queried) - subset) for subset in surviving)


def unit_mean_bets(selected, thresholds, thetas):
    thetas = np.atleast_1d(thetas)
    return np.exp(np.outer(selected, thetas)) / (1 + np.outer(thresholds, np.exp(thetas) - 1))


def simple_grid(alpha):
    a = np.arange(1, 1001)
    weights = 6 / (np.pi**2 * a**2)
    logs = np.log(1 / (alpha * weights))
    thetas = np.log(1 + logs / a)
    return a, weights, thetas, logs / (a * thetas)


def freedman_grid(alpha):
    j = np.arange(64)
    a = 2 ** (j / 2)
    weights = 6 / ((np.pi**2 + 6) * np.maximum(j, 1) ** 2)
    logs = np.log(1 / (alpha * weights))
    kappas = np.sqrt(2 * a * logs) + logs / 2
    return a, weights, kappas, np.log(1 + kappas / a)


def plain_guard(evalues, queried, alpha):
    """The paper's Algorithm 1, with lists."""
    active, outside, bounds = [], [], [0]
    for e, is_queried in zip(evalues, queried, strict=True):
        bounds.append(bounds[-1])
        if is_queried:
            active.append(e)
            if math.prod(active + outside) >= (1 - 1e-12) / alpha:
                bounds[-1] += 1
                active.remove(max(active))
        elif e < 1:
            outside.append(e)
    return bounds[1:]


def calibrate(pvalues, x):
    return np.exp(x * norm.isf(pvalues) - x**2 / 2)


def hedging_weights(evalues):
    return np.array([(0.5 + sum(evalues[:i] > 1)) / (i + 1) for i in range(len(evalues))])


def boost_factor(m, x, tau):
    def excess(b):
        y = math.log((tau - 1 + m / b) / tau) / x
        return m + norm.cdf(y + x / 2) * (b * (1 - tau) - m) + b * tau * norm.cdf(y - x / 2) - 1

    highest = 1e12 if tau == 1 else m / (1 - tau) * (1 - 1e-12)
    return 1.0 if excess(1) >= 0 else brentq(excess, 1, highest, xtol=1e-13)


def truncated_boosted(evalues, taus, queried, alpha, x):
    active, outside, values = [], [], []
    for e, tau, is_queried in zip(evalues, taus, queried, strict=True):
        m = max([*active, 1 / (alpha * math.prod(active + outside))])
        values.append(min(m, boost_factor(m, x, tau) * (1 - tau + tau * e)))
        if is_queried:
            active.append(values[-1])
            if math.prod(active + outside) >= (1 - 1e-12) / alpha:
                active.remove(max(active))
        elif values[-1] < 1:
            outside.append(values[-1])
    return np.array(values)


def subsets(n):
    return [list(rows) for size in range(n + 1) for rows in combinations(range(n), size)]


def harmonic(k):
    return 17.38845852 if k == 20_000_000 else sum(1 / i for i in range(1, k + 1))


def simes_rejects(pvalues, rows, level, total):
    weights = [1 / total if total else 1 / ((row + 1) * harmonic(20_000_000)) for row in rows]
    ratios = sorted(pvalues[row] / weight for row, weight in zip(rows, weights, strict=True))
    return any(ratio <= k * level for k, ratio in enumerate(ratios, start=1))


def tempered_rejects(evalues, labels, rows, alpha):
    """`labels` ascend. The product is looked at only where a cluster ends."""
    product = 1.0
    for label in sorted(set(labels)):
        size = list(labels).count(label)
        product *= math.prod(evalues[row] ** (1 / size) for row in rows if labels[row] == label)
        if product >= (1 - 1e-12) / alpha:
            return True
    return False


def rungs(pvalues):
    for cut in 2.0 ** -np.arange(1, 21):
        yield from unit_mean_bets(
            pvalues <= cut, np.full(len(pvalues), cut), 2.0 ** np.arange(-4, 3)
        ).T


def counts_reject(pvalues, rows, n_missing, alpha):
    """The binomial tests of a finished table, for these rows and some tests that it lacks."""
    cuts = 2.0 ** -np.arange(1, 21)
    below = (pvalues[rows][:, None] <= cuts).sum(axis=0)
    return bool((binom.sf(below - 1, len(rows) + n_missing, cuts) <= alpha / 20).any())


def benjamini_hochberg(pvalues, q, total):
    passing = [p for k, p in enumerate(sorted(pvalues), start=1) if p <= q * k / total]
    return np.asarray(pvalues) <= max(passing, default=-1)


def fully_closed_bound(pvalues, member, total, robust=False, alpha=0.1):
    """Goeman, Meijer, Krebs and Solari (2019), as written: h by bisection, and then the count."""
    ascending = np.concatenate([np.sort(pvalues), np.ones(total - len(pvalues))])

    def scale(i):
        return i * harmonic(i) if robust else i

    def is_rejected(i):
        return bool((scale(i) * ascending[total - i :] <= np.arange(1, i + 1) * alpha).any())

    h = bisect_left(range(1, total + 1), True, key=is_rejected)
    chosen = np.sort(np.asarray(pvalues)[member])
    k = np.arange(1, len(chosen) + 1)
    return int(max((np.searchsorted(scale(h) * chosen, k * alpha, "right") - k + 1).max(), 0))
