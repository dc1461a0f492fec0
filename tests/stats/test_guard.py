import math

import numpy as np
import pytest

from seqe_core import InputError, SeqEGuard
from seqe_core.stats.guard import ProductTest, true_discovery_bounds
from seqe_core.stats.walkthrough import walk_through
from tests import oracles
from tests.helpers import slow


def array_guard(evalues, queried, alpha):
    with np.errstate(divide="ignore"):
        test = ProductTest(np.log(np.asarray(evalues, dtype=float)), alpha)
    return true_discovery_bounds(test, np.asarray(queried, dtype=bool))


def stepwise_guard(evalues, queried, alpha):
    guard = SeqEGuard(alpha)
    return np.array([guard.update(e, asked) for e, asked in zip(evalues, queried, strict=True)])


@pytest.fixture(params=[array_guard, stepwise_guard])
def guard(request):
    return request.param


def test_the_papers_example(guard):
    assert guard([5, 4, 0.8, 0.5, 14], [True] * 5, 0.05).tolist() == [0, 1, 1, 1, 2]


def test_many_weak_signals(guard):
    evalues = np.repeat([0.9, 1.1], [300, 700])
    assert guard(evalues, evalues > 1, 0.05)[-1] == 337
    assert guard(evalues[::-1], evalues[::-1] > 1, 0.05)[-1] == 669


@pytest.mark.parametrize("seed", range(60))
def test_equals_closed_testing(guard, seed):
    rng = np.random.default_rng(seed)
    # Round values make exact ties with 1/α, and zeros, common.
    evalues = (
        rng.lognormal(0.7, 1.3, 8) if seed % 2 else rng.choice([0, 0.5, 1, 2, 4, 5, 10, 10], 8)
    )
    queried, alpha = rng.random(8) < 0.7, rng.choice([0.05, 0.1, 0.25])
    surviving = oracles.survivors(evalues, alpha)
    expected = [oracles.closed_bound(np.flatnonzero(queried[:t]), surviving) for t in range(1, 9)]
    assert guard(evalues, queried, alpha).tolist() == expected


def test_both_forms_agree_across_batches():
    rng = np.random.default_rng(1)
    evalues, queried = rng.lognormal(0.4, 1, 60_000), rng.random(60_000) < 0.8
    bounds = array_guard(evalues, queried, 0.1)
    assert bounds[-1] > 1000
    np.testing.assert_array_equal(bounds, stepwise_guard(evalues, queried, 0.1))


@pytest.mark.parametrize(
    ("evalues", "queried", "expected"),
    [
        ([0, 1e300, 1e300], [0, 1, 1], [0, 0, 0]),
        ([0, math.inf, 1e300, math.inf], [1, 1, 1, 1], [0, 1, 1, 2]),
        ([math.inf, 5, 2], [1, 1, 1], [1, 1, 2]),
        ([math.inf, 5], [0, 1], [0, 0]),
        ([1e-300] * 3 + [1e300] * 4, [1] * 7, [0] * 6 + [1]),
    ],
)
def test_extreme_evalues(guard, evalues, queried, expected):
    assert guard(evalues, queried, 0.1).tolist() == expected


@pytest.mark.parametrize(
    ("guard", "n"),
    [(array_guard, 200_000), slow(array_guard, 5_000_000), (stepwise_guard, 200_000)],
)
@pytest.mark.parametrize(("last", "expected"), [(10, 1), (10 - 1e-9, 0)])
def test_a_tie_survives_a_long_descent_and_climb(guard, n, last, expected):
    evalues = np.repeat([0.5, 2, last], [n, n, 1])
    assert guard(evalues, evalues > 1, 0.1)[-1] == expected


@pytest.mark.parametrize("bad", [-1, math.nan, "3", None])
def test_a_bad_evalue_is_refused_and_changes_nothing(bad):
    guard = SeqEGuard(0.1)
    guard.update(5, True)
    with pytest.raises(InputError, match="e must be"):
        guard.update(bad, True)
    assert (guard.n_tests, guard.n_queried, guard.update(2, True)) == (1, 1, 1)


@pytest.mark.parametrize("alpha", [0, 1, math.nan, True])
def test_a_bad_level_is_refused(alpha):
    with pytest.raises(ValueError, match="alpha"):
        SeqEGuard(alpha)


def test_walkthrough_follows_the_papers_account():
    steps = walk_through([(e, True) for e in (5, 4, 0.8, 0.5, 14)], 0.05)
    assert [step.product for step in steps] == pytest.approx([5, 20, 3.2, 1.6, 22.4])
    assert [step.removed for step in steps] == [None, 1, None, None, 5]
    assert steps[-1].active == (2, 3, 4)
