from functools import cache

import numpy as np
import pytest

from seqe_core import Settings, analyze
from seqe_core.base.progress import no_progress
from seqe_core.stats import convolution
from seqe_core.stats.gamma import GAMMAS
from seqe_core.stream import MAX_ROWS
from tests import oracles
from tests.helpers import ONLINE_PATHS, pvalues, slow, with_each_gamma

CLOCKS = {"lord++": (), "saffron": (0.5, 1.0), "addis": (0.25, 0.5)}


def thresholds(values, **settings):
    """Straight from the path, since `analyze` would take some of these streams for rounded."""
    chosen = Settings(**settings).resolve("p")
    return chosen.chosen_path.thresholds(np.asarray(values), chosen.path_parameters, no_progress)


@pytest.mark.parametrize(
    ("column", "settings"),
    [
        ("lord++", {"gamma": "inverse-square"}),
        ("lord++:onlinefdr", {}),
        *((path, {"path": path}) for path in ("saffron", "addis", "lond", "alpha-spending")),
    ],
)
def test_thresholds_match_onlinefdr(reference, column, settings):
    found = thresholds(reference["pval"], **settings)
    np.testing.assert_allclose(found, reference[f"threshold:{column}"], rtol=1e-9)


@cache
def long_streams():
    rng = np.random.default_rng(3)
    return {
        "dense": pvalues(1, 40_000),
        "early burst, then nothing": np.concatenate(
            [np.zeros(300), rng.uniform(0.26, 0.5, 60_000)]
        ),
        "each selection enables the next": np.concatenate([[0, 0], np.full(3000, 0.03)]),
        "ties and ends": rng.choice([0, 1e-4, 0.25, 0.5, 0.7, 1], 9000),
        "late first selection": np.concatenate([np.full(2047, 0.45), pvalues(2, 3000, mu=7)]),
    }


@pytest.mark.parametrize("stream", long_streams())
@pytest.mark.parametrize(("path", "gamma"), with_each_gamma(CLOCKS))
def test_fast_paths_equal_the_direct_sum(path, gamma, stream):
    values = long_streams()[stream]
    expected = oracles.investing_thresholds(values, 0.08, 0.03, gamma, *CLOCKS[path])
    found = thresholds(values, path=path, gamma=gamma, fdr_level=0.08, w0=0.03)
    np.testing.assert_allclose(found, expected, rtol=1e-11)
    np.testing.assert_array_equal(values <= found, values <= expected)


@pytest.mark.parametrize("length", [300_000, slow(MAX_ROWS)])
@pytest.mark.parametrize("shift", [0, 1])
@pytest.mark.parametrize("gamma", GAMMAS)
def test_a_reward_is_carried_accurately_over_a_long_stream(gamma, shift, length):
    online, size = convolution.OnlineConvolution(GAMMAS[gamma], 1.0, shift), convolution.BLOCK
    rewards = (np.arange(size) == size - 40).astype(float)
    for start in range(40, length, size):
        added = online.advance(rewards)
        rewards[:] = 0
        if start < 20 * size or start % 97 == 0:
            expected = oracles.GAMMA[gamma](np.arange(size) + float(start + shift))
            np.testing.assert_allclose(added, expected, rtol=1e-13)


def test_lond_across_blocks():
    values, found, expected = pvalues(4, 5000), 0, []
    for t, p in enumerate(values, start=1):
        expected.append(0.1 * oracles.GAMMA["onlinefdr"](t) * (1 + found))
        found += p <= expected[-1]
    np.testing.assert_allclose(thresholds(values, path="lond"), expected, rtol=1e-12)


@pytest.mark.parametrize("path", ONLINE_PATHS)
def test_thresholds_never_look_ahead(path):
    values = pvalues(5, 70_000)
    whole = thresholds(values, path=path)
    for n in (1, 2, 511, 512, 513, 520, 5000, 40_000):
        np.testing.assert_array_equal(thresholds(values[:n], path=path), whole[:n])
        altered = np.concatenate([values[:n], np.zeros(500)])
        np.testing.assert_array_equal(thresholds(altered, path=path)[: n + 1], whole[: n + 1])


@pytest.mark.parametrize("gamma", GAMMAS)
@pytest.mark.parametrize("path", ONLINE_PATHS)
def test_the_cap_holds_even_if_everything_is_selected(path, gamma):
    result = analyze(np.zeros(20_000), path=path, gamma=gamma)
    assert result.selection.thresholds.max() <= result.method_inputs().threshold_cap
