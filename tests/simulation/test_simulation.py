from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

from benchmarks.published import compare_with_published
from seqe_core import Design, InputError, simulate
from seqe_core.simulation import PRESETS, draw_trial, highest_violation_rates


def test_results_depend_on_the_seed_but_not_on_workers_or_grid():
    design = Design(mu=[2, 3], non_null_share=[0.3], n=80, trials=50)
    alone = simulate(design, workers=1)
    pd.testing.assert_frame_equal(alone, simulate(design, workers=2), check_exact=True)
    one_cell = simulate(replace(design, mu=[2]))
    pd.testing.assert_frame_equal(alone.query("mu == 2"), one_cell, check_exact=True)
    assert not alone.equals(simulate(replace(design, seed=2)))


def test_means_and_errors_are_those_of_the_trials():
    design = Design(mu=[2], non_null_share=[0.3], n=60, trials=45)
    trials = [draw_trial(design, 2, 0.3, number) for number in range(45)]
    shares = pd.Series([non_null[p <= 0.1].mean() for p, non_null in trials])
    (row,) = simulate(design).query("t == 60 and method == 'true-proportion'").itertuples()
    assert (row.mean_tdp, row.se_tdp) == pytest.approx((shares.mean(), shares.sem()))


@pytest.mark.slow
def test_one_cell_of_the_published_study(shared):
    design = replace(PRESETS["published"].design, mu=[3], non_null_share=[0.5], trials=200)
    compared = compare_with_published(simulate(design, workers=1), shared / "reference")
    assert len(compared) == 8
    assert compared["difference"].abs().max() < 0.015


@pytest.mark.slow
def test_the_published_hedging_weights(shared):
    published = pd.read_csv(shared / "reference" / "published_tau.csv")
    ours = simulate(replace(PRESETS["hedging-weight"].design, trials=500), workers=1)
    both = published.merge(ours.query("method == 'hedged'"), on=["mu", "non_null_share", "t"])
    assert len(both) == 27
    assert (abs(both["mean_tau_x"] - both["mean_tau_y"]) < 4.5 * both["se_tau"]).all()


@pytest.mark.parametrize(("dependence", "far"), [("ar1", 0.6**3), ("equicorrelated", 0.6)])
def test_dependence_has_the_stated_correlation(dependence, far):
    design = Design(n=4, dependence=dependence, rho=0.6)
    covariance = np.cov([ndtri(draw_trial(design, 3, 0, k)[0]) for k in range(6000)], rowvar=False)
    assert covariance[0, [0, 1, 3]] == pytest.approx([1, 0.6, far], abs=0.06)
    assert covariance[3, 3] == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize(
    ("dependence", "broken"), [("independent", False), ("equicorrelated", True)]
)
def test_dependence_breaks_the_guarantee(dependence, broken):
    design = Design(mu=[3], non_null_share=[0.1], trials=200, dependence=dependence)
    worst = highest_violation_rates(simulate(design), design)
    assert worst["exceeds_alpha"].tolist() == [broken] * 3


@pytest.mark.parametrize(
    "change", [{"trials": 0}, {"mu": []}, {"non_null_share": 2}, {"methods": ["x"]}, {"alpha": 5}]
)
def test_bad_designs_are_refused(change):
    with pytest.raises(InputError, match=next(iter(change))):
        Design(**change)
