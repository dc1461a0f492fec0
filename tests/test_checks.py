import numpy as np
import pytest
from scipy.special import ndtr

from seqe_core import Design, analyze
from seqe_core.simulation import draw_trial
from tests import oracles
from tests.helpers import codes, pvalues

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


@pytest.mark.parametrize(
    ("code", "values"),
    [
        ("filtered", VALUES[VALUES < 0.05]),
        ("filtered", VALUES[VALUES < 0.2]),
        ("dependent", draw_trial(Design(n=3000, dependence="ar1", rho=0.6), 3, 0.1, 0)[0]),
        ("dependent", np.repeat(VALUES, 2)),
        ("discrete", np.where(VALUES > 0.5, 1, VALUES)),
        ("discrete", np.ceil(VALUES * 50) / 50),
        ("rounded", VALUES.round(4)),
        ("wealth-exhausted", pvalues(1, 5000, share=0)),
    ],
)
def test_each_problem_is_named(code, values):
    assert code in codes(analyze(values))


def test_a_zero_evalue_is_mentioned_for_unhedged_methods_only():
    values = np.append(VALUES, 1)
    assert "zero-evalue" in codes(analyze(values, methods=["e-values"]))
    assert "zero-evalue" not in codes(analyze(values, methods=["hedged"]))


@pytest.mark.parametrize(
    ("n", "share"), [(10, 0.3), (50, 0.3), (500, 0.1), (3000, 0.1), (3000, 0.5)]
)
def test_independent_streams_come_out_clean(n, share):
    alarms = sum(bool(analyze(pvalues(seed, n, share)).warnings) for seed in range(300))
    assert alarms / 300 < 0.02
