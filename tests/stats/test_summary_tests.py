"""Tests computed from summaries agree with SciPy, and the e-values for peeking with quadrature."""

import numpy as np
import pytest
from scipy import integrate, stats

from seqe_core.stats import summary_tests
from seqe_core.stats.peeking import mixture_evalues


@pytest.mark.parametrize("largest", [6, 300, 3_000_000])
def test_fishers_test_agrees_with_the_hypergeometric_tails(largest):
    rng = np.random.default_rng(largest)
    trials = rng.integers(1, largest, (2, 300))
    successes = rng.binomial(trials, rng.beta(0.5, 0.5, 300) * [[1], [1 - 1 / largest**0.5]])
    law = stats.hypergeom(trials.sum(axis=0), successes.sum(axis=0), trials[1])
    upper, lower = law.sf(successes[1] - 1), law.cdf(successes[1])
    expected = {
        "greater": upper,
        "less": lower,
        "two-sided": np.minimum(2 * np.minimum(upper, lower), 1),
    }
    for side, pvalues in expected.items():
        found = summary_tests.fisher_pvalues(tuple(successes * 1.0), tuple(trials * 1.0), side)
        np.testing.assert_allclose(found, pvalues, rtol=1e-6, atol=1e-290)


def test_the_tests_of_several_arms_agree_with_scipy():
    groups = np.array([0, 0, 0])
    successes, trials = np.array([10.0, 25, 14]), np.array([200.0, 220, 190])
    expected = stats.chi2_contingency([successes, trials - successes], correction=False).pvalue
    assert summary_tests.chi_square(successes, trials, groups)[1] == pytest.approx([expected])
    samples = [np.random.default_rng(n).normal(n / 20, n / 9, n) for n in (9, 14, 30)]
    summaries = np.array([(len(x), x.mean(), x.var(ddof=1)) for x in samples]).T
    expected = stats.f_oneway(*samples, equal_var=False).pvalue
    assert summary_tests.welch_anova(*summaries, groups)[1] == pytest.approx([expected])


@pytest.mark.parametrize(("z", "reach"), [(3, 2), (-1.5, 0.4), (0, 7)])
def test_the_evalue_is_the_mean_likelihood_ratio(z, reach):
    def mean_ratio(low, high):
        return integrate.quad(
            lambda m: np.exp(m * z - m * m / 2) * stats.norm.pdf(m, 0, reach), low, high
        )[0]

    up, down = mean_ratio(0, 20), mean_ratio(-20, 0)
    for side, expected in {"two-sided": up + down, "greater": 2 * up, "less": 2 * down}.items():
        assert mixture_evalues(np.array([z]), np.array([reach]), side) == pytest.approx([expected])
