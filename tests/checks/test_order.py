import numpy as np
import pytest
from scipy.special import ndtr

from benchmarks.synthetic import analyze_frame, screen
from benchmarks.traps import TRAPS
from seqe_core import analyze, analyze_file
from tests import oracles
from tests.helpers import FIXTURES, codes, pvalues

RNG = np.random.default_rng(0)
VALUES = pvalues(1, 3000)
Z = RNG.normal(3 * RNG.choice([-1, 0, 0, 0, 1], 3000))


@pytest.mark.parametrize(
    "values",
    [
        np.sort(VALUES),
        np.sort(VALUES)[::-1],
        np.sort(VALUES[:10]),
        np.sort(VALUES.round(2)),
        VALUES[np.argsort(np.log(VALUES) + RNG.normal(0, 0.3, 3000))],
        np.concatenate([np.sort(part) for part in np.split(VALUES, 20)]),
        (2 * ndtr(-abs(Z)))[np.argsort(Z * RNG.lognormal(0, 0.4, 3000))],
        np.sort(pvalues(1, 200_000)),
        VALUES[np.argsort(VALUES > 0.05, kind="stable")],
        VALUES[np.argsort(np.minimum(VALUES, 1e-4), kind="stable")],
    ],
    ids=[
        *("up", "down", "top ten", "tied", "nearly", "within groups", "by signed effect", "long"),
        *("significant first", "top hits first"),
    ],
)
def test_sorted_rows_void_the_claim(values):
    result = analyze(values)
    assert "sorted" in codes(result)
    assert not result.guaranteed


def test_sorted_evalues():
    assert "sorted" in codes(analyze(np.sort(oracles.calibrate(VALUES, 2)), kind="e"))
    assert not codes(analyze(oracles.calibrate(VALUES, 2), kind="e"))


@pytest.mark.parametrize("seed", range(10))
def test_valid_orders_with_bursts_of_signal_pass(seed):
    rng = np.random.default_rng(seed)
    promising_first = np.linspace(0.95, 0, 4000) ** 2
    bursts = np.repeat(rng.choice([0.02, 0.9], 40), 100)
    for shares in (promising_first, bursts, np.repeat([1, 0], 2000)):
        values = ndtr(-rng.normal(3 * (rng.random(4000) < shares)))
        assert not codes(analyze(values)) & {"sorted", "dependent", "filtered"}


def test_a_sort_by_a_signed_statistic_within_groups_cannot_be_vouched_for():
    file = FIXTURES / "faults" / "markers_sorted_by_t.csv.gz"
    study = analyze_file(file, column="pvals", order_fixed=True)
    assert study.verdict == "void"
    assert study.warnings[0].title == 'The rows are sorted by "scores"'


@pytest.mark.parametrize("name", ["t", "z_score", "Wald statistic", "avg_log2FC", "beta"])
def test_the_sorting_statistic_is_found_under_other_names(name):
    table, _ = TRAPS["Sorted by a statistic within groups"](np.random.default_rng(5))
    assert "sorted" in codes(analyze_frame(table.rename(columns={"scores": name})))


def test_an_order_by_a_pilot_studys_score_is_not_a_sort():
    rng = np.random.default_rng(3)
    table = screen(rng, 3000, 0.3).drop(columns="logFC")
    table["pilot score"] = rng.normal(3 * table["real"])
    assert "sorted" not in codes(analyze_frame(table.sort_values("pilot score", ascending=False)))
