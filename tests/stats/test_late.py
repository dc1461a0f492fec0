from functools import cache

import numpy as np
import pandas as pd
import pytest

from seqe_core.base.progress import no_progress
from seqe_core.stats import late
from seqe_core.stats.convolution import BLOCK
from seqe_core.stats.gamma import GAMMAS, Gamma
from seqe_core.stats.paths import PATHS, PathParameters
from tests import oracles
from tests.helpers import FIXTURES, pvalues, slow, with_each_gamma

INVESTING = {
    "lord++": late.late_lord_thresholds,
    "saffron": late.late_saffron_thresholds,
    "addis": late.late_addis_thresholds,
}
LATE = [*INVESTING, "lond"]
POWER = GAMMAS["power"]


def thresholds(path, values, known_at, gamma=POWER, level=0.08, w0=0.03):
    if path == "lond":
        return late.late_lond_thresholds(values, known_at, level=level, gamma=gamma)
    return INVESTING[path](values, known_at, level=level, w0=w0, gamma=gamma)


def literal(path, values, known_at, gamma, q=0.08, w0=0.03):
    """The definitions, one test at a time, with rows and dates counted from 1."""
    found = np.zeros(len(values))
    for t in range(1, len(values) + 1):
        p, date = values[: t - 1], np.minimum(known_at[: t - 1], t) + 1
        known = date < t
        dates = np.concatenate([[0], np.sort(date[known & (p <= found[: t - 1])])])
        if path == "lond":
            found[t - 1] = q * gamma(float(t)) * len(dates)
            continue
        if path == "lord++":
            ages, width, cap = t - dates, 1, np.inf
        elif path == "saffron":
            rows = np.arange(1, t)[~known | (p > 0.5)]
            ages, width, cap = 1 + count_above(rows, dates), 0.5, 0.5
        else:
            spent = date[known & (p > 0.25) & (p <= 0.5)]
            ages, width, cap = 1 + (~known).sum() + count_above(spent, dates), 0.25, 0.25
        g = gamma(ages.astype(float))
        found[t - 1] = min(cap, width * (w0 * g[0] + (q - w0) * g[1:2].sum() + q * g[2:].sum()))
    return found


def count_above(numbers, limits):
    return len(numbers) - np.searchsorted(np.sort(numbers), limits, side="right")


def batches(sizes, n):
    return np.repeat(np.cumsum(sizes) - 1, sizes)[:n]


def schedules(n):
    rng, rows = np.random.default_rng(7), np.arange(n)
    short = rows + rng.integers(0, 12, n)
    return {
        "small batches": batches(rng.integers(1, 10, n), n),
        "large batches": batches(rng.choice([1, 3, 40, 200, 700], n), n),
        "batches that end with blocks": batches([BLOCK - 1, 1, 1, BLOCK - 1, n], n),
        "a huge batch": batches([1] * 300 + [2 * BLOCK + 100] + [2] * n, n),
        "constant lag": rows + 37,
        "short delays": short,
        "long delays": rows + rng.integers(0, 700, n),
        "stragglers": short + (rng.random(n) < 0.01) * rng.integers(0, 2 * n, n),
        "three slow tests": rows + np.isin(rows, [3, 600, 1100]) * (3 * BLOCK - rows // 2),
        "unfinished": np.where(rng.random(n) < 0.05, np.iinfo(np.int64).max, short),
    }


def assert_literal(path, values, known_at, gamma, formula=None, w0=0.03):
    expected = literal(path, values, known_at, formula or oracles.GAMMA[gamma.name], w0=w0)
    found = thresholds(path, values, known_at, gamma, w0=w0)
    np.testing.assert_allclose(found, expected, rtol=1e-11)
    np.testing.assert_array_equal(values <= found, values <= expected)


N = 4 * BLOCK + 77
SCHEDULES = schedules(N)
SIGNALS = {"dense": pvalues(1, N, 0.5, 4.5), "sparse": pvalues(2, N, 0.02, 6)}


@pytest.mark.parametrize(
    ("path", "option"),
    [
        *((path, option) for path in ("lord++", "saffron") for option in ("batch", "lag")),
        *((path, "finish") for path in INVESTING),
    ],
)
def test_thresholds_match_the_reference(path, option):
    table = pd.read_csv(FIXTURES / "reference_batches.csv", converters={"pval": float})
    rows = np.arange(len(table))
    known_at = {
        "batch": [rows[table["batch"] == batch].max() for batch in table["batch"]],
        "lag": [rows[rows - table["lag"] <= j].max() for j in rows],
        "finish": table["decision_time"] - 1,
    }[option]
    gamma, w0 = GAMMAS[PATHS[path].default_gamma], 0.1 * PATHS[path].default_w0_share
    found = thresholds(path, table["pval"].to_numpy(), np.array(known_at), gamma, 0.1, w0)
    np.testing.assert_allclose(found, table[f"threshold:{path}:{option}"], rtol=1e-9)


def test_late_lond_finds_more_than_londstar_as_the_manual_says():
    table = pd.read_csv(FIXTURES / "reference_batches.csv", converters={"pval": float})
    values, known_at = table["pval"].to_numpy(), table["decision_time"].to_numpy() - 1
    ours = values <= thresholds("lond", values, known_at, GAMMAS["onlinefdr"], level=0.1)
    star = np.zeros(len(values), dtype=bool)
    for row, p in enumerate(values):
        n_known = (star & (known_at < row)).sum()
        star[row] = p <= 0.1 * oracles.GAMMA["onlinefdr"](row + 1) * max(n_known, 1)
    assert (ours.sum(), star.sum()) == (56, 52)
    assert ours[star].all()


@cache
def prompt_streams():
    rng = np.random.default_rng(3)
    return {
        "dense": pvalues(1, 40_000),
        "burst, then nothing": np.concatenate([np.zeros(300), rng.uniform(0.26, 1, 60_000), [0]]),
        "each selection enables the next": np.concatenate([[0, 0], np.full(1500, 0.03)]),
        "ties and ends": rng.choice([0, 1e-4, 0.25, 0.5, 0.7, 1], 5000),
        "late first selection": np.concatenate([np.full(2047, 0.45), pvalues(2, 3000, mu=7)]),
        "no selection": np.ones(BLOCK),
        "empty": np.empty(0),
    }


@pytest.mark.parametrize("stream", prompt_streams())
@pytest.mark.parametrize(("path", "gamma"), with_each_gamma(LATE))
def test_without_delay_the_ordinary_paths_return(path, gamma, stream):
    values, given = prompt_streams()[stream], PathParameters(0.08, GAMMAS[gamma], 0.03)
    found = thresholds(path, values, np.arange(len(values)), GAMMAS[gamma])
    expected = PATHS[path].thresholds(values, given, no_progress)
    np.testing.assert_allclose(found, expected, rtol=1e-11)


@pytest.mark.parametrize("signal", ["dense", slow("sparse")])
@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize(("path", "gamma"), with_each_gamma(LATE))
def test_thresholds_equal_the_definitions(path, gamma, schedule, signal):
    assert_literal(path, SIGNALS[signal], SCHEDULES[schedule], GAMMAS[gamma])


@pytest.mark.parametrize("w0", [0.0, 0.03, 0.08])
@pytest.mark.parametrize("path", LATE)
def test_short_streams_with_ties(path, w0):
    rng = np.random.default_rng(8)
    for n in rng.integers(1, 25, 60):
        values = rng.choice([0, 1e-4, 0.004, 0.25, 0.5, 0.7, 1], n)
        assert_literal(path, values, np.arange(n) + rng.integers(0, 6, n), POWER, w0=w0)


@pytest.mark.parametrize("path", LATE)
def test_a_scaled_gamma(path):
    gamma = Gamma("scaled", "Scaled", lambda i: 2.5 * GAMMAS["onlinefdr"].at(i))
    assert_literal(path, SIGNALS["dense"], SCHEDULES["short delays"], gamma, gamma.at)


def test_lond_with_a_constant_gamma():
    gamma = Gamma("constant", "Constant", lambda i: np.full_like(i, 1 / N))
    assert_literal("lond", SIGNALS["dense"], SCHEDULES["small batches"], gamma, gamma.at)


@pytest.mark.parametrize(
    "schedule",
    [name if name in ("large batches", "stragglers") else slow(name) for name in SCHEDULES],
)
@pytest.mark.parametrize("path", LATE)
def test_no_threshold_reads_an_unknown_result_or_the_length(path, schedule):
    values, known_at = SIGNALS["dense"], SCHEDULES[schedule]
    whole = thresholds(path, values, known_at)
    for n in (1, 2, 40, BLOCK - 1, BLOCK, BLOCK + 1, 2 * BLOCK + 30, 3 * BLOCK + 300, N):
        unknown = known_at >= n - 1
        np.testing.assert_array_equal(thresholds(path, values[:n], known_at[:n]), whole[:n])
        for other in (0, 0.4, 1, pvalues(9, N)):
            altered = np.where(unknown, other, values)
            np.testing.assert_array_equal(thresholds(path, altered, known_at)[:n], whole[:n])


@pytest.mark.parametrize("path", INVESTING)
def test_progress_rises(path):
    values, shares = pvalues(3, 70_000), []
    INVESTING[path](
        values, np.arange(70_000) + 3, level=0.1, w0=0.05, gamma=POWER, progress=shares.append
    )
    assert len(shares) > 1 and shares == sorted(shares) and 0 <= shares[0] < shares[-1] <= 1


@pytest.mark.parametrize("known_at", [[0, 0, 2], [0, 1], [2]])
@pytest.mark.parametrize("path", LATE)
def test_impossible_dates_are_refused(path, known_at):
    with pytest.raises(ValueError, match="known_at"):
        thresholds(path, np.full(3, 0.5), np.array(known_at))


@pytest.mark.parametrize("path", LATE)
def test_a_last_batch_that_is_cut_short_changes_nothing(path):
    values, known_at = SIGNALS["dense"], SCHEDULES["large batches"]
    whole = thresholds(path, values, known_at)
    for n in range(1, N, 97):
        found = thresholds(path, values[:n], np.minimum(known_at[:n], n - 1))
        np.testing.assert_array_equal(found, whole[:n])
