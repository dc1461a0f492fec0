"""P-values of exactly 0: underflow, rounding and failed fits. All data are synthetic."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import bdtr, bdtrc, chdtrc, ndtr, stdtr

from seqe_core import Monitor, analyze, analyze_file
from tests.helpers import FIXTURES

FAILED = "Failed fits are not discoveries"
CERTAIN = "Some p-values are exactly 0"
DOUBTED = "P-values of 0 may not be certain"


@pytest.fixture
def read(tmp_path):
    def analyze_table(table, **settings):
        table.to_csv(tmp_path / "tests.csv", index=False)
        return analyze_file(tmp_path / "tests.csv", column="pvalue", **settings)

    return analyze_table


def about_zeros(result):
    return {notice.title: notice for notice in result.warnings if notice.code == "rounded"}


def fits(seed=0, n=300):
    """Null fits, but rows 10 to 12 are strong, and rows 20 and 21 underflow."""
    rng = np.random.default_rng(seed)
    z, se = rng.normal(size=n), rng.uniform(0.2, 0.6, n)
    z[10:13], z[20:22] = (8, -9, 8.5), (45, -60)
    return pd.DataFrame({"beta": z * se, "se": se, "z": z, "pvalue": 2 * ndtr(-abs(z))})


def binomial_tests(seed, n=1000, most=5000):
    rng = np.random.default_rng(seed)
    trials = np.exp(rng.uniform(np.log(2), np.log(most), n)).astype(int)
    hits = rng.binomial(trials, np.where(rng.random(n) < 0.2, rng.uniform(0.7, 1, n), 0.5))
    smaller = np.minimum(bdtr(hits, trials, 0.5), bdtrc(hits - 1, trials, 0.5))
    return pd.DataFrame({"hits": hits, "reads": trials, "pvalue": np.minimum(2 * smaller, 1)})


def test_the_file_of_failed_fits():
    result = analyze_file(FIXTURES / "faults/structural_zeros.csv", path="bh")
    assert result.claim().true_discoveries == 3
    assert about_zeros(result)[FAILED].message.startswith("60 tests have a p-value of 0")
    assert result.table["pvalue"].tail(60).tolist() == [0] * 60


@pytest.mark.parametrize(
    ("kept", "broken"),
    [
        ({"beta": "beta", "se": "se"}, {"se": 0}),
        ({"beta": "Schätzer", "se": "Fehler"}, {"se": 0}),
        ({"beta": "beta", "se": "se"}, {"se": 1e-17}),
        ({"beta": "beta", "se": "se"}, {"se": np.nan}),
        ({"se": "Std. Error"}, {"se": 0}),
        ({"z": "z"}, {"z": np.inf}),
        ({"z": "Prüfgröße"}, {"z": np.nan}),
        ({"z": "stat", "se": "lfcSE"}, {"z": 0, "se": 0}),
    ],
)
def test_failed_fits_are_tested_as_1_and_true_zeros_are_kept(read, kept, broken):
    table = fits()
    table.loc[100:119, ["pvalue", *broken]] = [0, *broken.values()]
    result = read(table[[*kept, "pvalue"]].rename(columns=kept))
    expected = np.where(table.index.isin(range(100, 120)), 1, table["pvalue"])
    np.testing.assert_allclose(result.tested_values, expected, rtol=1e-12)
    assert about_zeros(result)[FAILED].severity == "note"
    assert "first in row 101" in about_zeros(result)[FAILED].message


@pytest.mark.parametrize("form", ["z", "t", "chi-square", "one-sided", "log"])
def test_a_weak_statistic_overrules_its_zero(read, form):
    z = fits()["z"]
    statistic, exact = {
        "z": (z, 2 * ndtr(-abs(z))),
        "t": (z, 2 * stdtr(5000, -abs(z))),
        "chi-square": (z**2 + 1, chdtrc(2, z**2 + 1)),
        "one-sided": (z, ndtr(-z)),
        "log": (z**2 / 4, 10 ** -(z**2 / 4)),
    }[form]
    written = exact.copy()
    written[100:120] = 0
    result = read(pd.DataFrame({"w": statistic, "pvalue": written}))
    assert (result.tested_values[100:120] >= exact[100:120]).all()
    assert result.tested_values[20] == written[20]
    assert "20 tests have" in about_zeros(result)["Some zeros contradict their statistic"].message


def test_values_cut_off_at_a_level_are_recovered_from_the_statistic(read):
    z = np.random.default_rng(0).normal(np.tile([0, 0, 0, 4], 100))
    exact = 2 * ndtr(-abs(z))
    result = read(pd.DataFrame({"z": z, "pvalue": np.where(exact < 1e-3, 0, exact)}))
    moderate = (exact < 1e-3) & (exact > 2e-7)
    ratios = (result.tested_values / exact)[moderate]
    assert moderate.sum() > 30 and ratios.min() >= 0.999 and ratios.max() <= 10.01


@pytest.mark.parametrize("kept", [["z"], ["beta", "se"]])
def test_a_statistic_bears_out_zeros_that_have_no_tiny_neighbours(read, kept):
    table = fits().drop(index=[10, 11, 12])
    (notice,) = about_zeros(read(table[[*kept, "pvalue"]])).values()
    assert (notice.title, notice.severity) == (CERTAIN, "note")
    assert f'"{kept[0]}"' in notice.message
    assert list(about_zeros(read(table[["pvalue"]]))) == [DOUBTED]


def test_counts_bear_out_zeros(read):
    rng = np.random.default_rng(0)
    trials = rng.integers(4000, 6000, 300)
    hits = rng.binomial(trials, np.where(np.arange(300) % 10 == 0, 0.95, 0.3))
    table = pd.DataFrame({"a": hits, "b": trials, "pvalue": bdtrc(hits - 1, trials, 0.3)})
    assert list(about_zeros(read(table))) == [CERTAIN]
    assert list(about_zeros(read(table.assign(b=trials - hits)))) == [CERTAIN]


@pytest.mark.parametrize("name", ["rank", "padj", "confidence", "-log10 p", "score", "capped"])
def test_a_column_that_was_computed_from_the_zeros_is_no_evidence(read, name):
    p = fits()["pvalue"]
    p[100:120] = 0
    with np.errstate(divide="ignore"):
        derived = {
            "rank": p.rank(ascending=False, method="first"),
            "padj": np.minimum(300 * p, 1),
            "confidence": 100 * (1 - p),
            "capped": -np.log10(p + 1e-300),
        }.get(name, -np.log10(p))
    assert list(about_zeros(read(pd.DataFrame({name: derived, "pvalue": p})))) == [DOUBTED]


def test_a_standard_error_that_is_rounded_to_0_is_no_failure(read):
    table = fits()
    table.loc[10:12, ["beta", "se"]] /= 2000
    table.loc[30:32, ["beta", "se"]] /= 300
    result = read(table.round(3))
    assert result.tested_values[10:13].tolist() == [0.001] * 3
    assert FAILED not in about_zeros(result)


def test_failed_fits_are_found_in_a_rounded_table(read):
    table = fits()
    table.loc[100:119, ["pvalue", "se"]] = 0
    result = read(table.drop(columns="z").round(3))
    assert result.tested_values[[10, 100]].tolist() == [0.001, 1]


def test_an_infinite_statistic_is_a_failed_fit_but_an_infinite_logarithm_is_a_zero():
    assert analyze([0.3, np.inf, 50], kind="z").tested_values[1:].tolist() == [1, 0]
    result = analyze([0.3, np.inf, 2], kind="neglog10")
    assert result.tested_values[1] == 0 and list(about_zeros(result)) == [DOUBTED]


def test_many_zeros_far_below_all_other_values_are_doubted_and_can_be_left_out():
    values = fits()["pvalue"].to_numpy().copy()
    values[100:160] = 0
    result = analyze(values, path="bh", independent=True)
    assert result.verdict == "conditional"
    left_out, vouched = (dict(way.changes) for way in about_zeros(result)[DOUBTED].remedies)
    assert analyze(values, path="bh", **vouched).claim() == result.claim()
    mended = analyze(values, path="bh", independent=True, **left_out)
    assert (mended.verdict, mended.claim().true_discoveries) == ("holds", 3)
    assert "62 p-values of 0 are tested as 1" in mended.warnings[0].message


@pytest.mark.parametrize("how", ["cut off", "merged"])
def test_zeros_that_are_plainly_rounded_offer_only_a_remedy_that_covers_them(how):
    exact = ndtr(-np.random.default_rng(0).normal(np.tile([0, 0, 0, 3], 500)))
    written = np.where(exact < 0.01, 0, exact)
    if how == "merged":
        written = np.append(exact[:1000].round(2), exact[1000:])
    (way,) = about_zeros(analyze(written))[DOUBTED].remedies
    mended = analyze(written, **dict(way.changes))
    assert all(notice.severity == "note" for notice in about_zeros(mended).values())
    assert (exact <= mended.tested_values).all() and (mended.tested_values < exact + 0.016).all()


UNDERFLOWS = {
    "double precision": lambda z: ndtr(-z),
    "1 - cdf": lambda z: 1 - ndtr(z),
    "1 - cdf, printed": lambda z: np.array([float(f"{p:.3g}") for p in 1 - ndtr(z)]),
    "a floor of 2.2e-16": lambda z: np.where(z > 30, 0, np.maximum(ndtr(-z), 2.2e-16)),
    "single precision": lambda z: ndtr(-z).astype(np.float32),
    "1 - cdf in single precision": lambda z: 1 - ndtr(z).astype(np.float32),
}


@pytest.mark.parametrize("how", UNDERFLOWS)
def test_underflow_raises_no_doubt(how):
    for seed in range(3):
        rng = np.random.default_rng(seed)
        z = rng.normal(rng.exponential(12, 2000) * (rng.random(2000) < 0.2))
        assert list(about_zeros(analyze(UNDERFLOWS[how](z)))) == [CERTAIN]


@pytest.mark.parametrize("kept", [["pvalue"], ["hits", "reads", "pvalue"]])
def test_exact_binomial_tests_raise_no_doubt(read, kept):
    for seed in range(5):
        table = binomial_tests(seed)
        result = read(table[kept])
        assert list(about_zeros(result)) == [CERTAIN]
        np.testing.assert_allclose(result.tested_values, table["pvalue"], rtol=1e-12, atol=1e-300)


def test_failed_fits_stay_failed_under_a_plan_and_in_a_monitor(read):
    table = fits(n=400)
    table.loc[[50, 350], ["pvalue", "z"]] = [0, np.inf]
    first = read(table[:300])
    grown = read(table, plan=first.plan())
    assert not grown.continuation.problems and not grown.continuation.revised
    assert grown.claim(t=300) == first.claim()
    assert grown.tested_values[[20, 50, 350]].tolist() == [0, 1, 1]
    monitor = Monitor.from_result(first)
    monitor.update(0.5)
    assert monitor.result().tested_values[[20, 50]].tolist() == [0, 1]
