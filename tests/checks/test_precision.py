"""Corrections for the way p-values were written. All data are synthetic."""

from decimal import Decimal

import numpy as np
import pytest
from scipy.special import ndtr

from seqe_core import analyze, analyze_file
from seqe_core.checks.rounding import find_rounding
from seqe_core.checks.rounding_digits import Tally, tally_digits
from seqe_core.stats.rounding import lost_correction, revises_figures
from seqe_core.stream import build_stream
from tests.helpers import FIXTURES

TABLE = {"path": "bh", "independent": True}


def screen(seed, n=2000, share=0.1, mu=4.0):
    rng = np.random.default_rng(seed)
    return ndtr(-rng.normal(mu * (rng.random(n) < share)))


def printed(values, form):
    return np.array([float(format(value, form)) for value in values])


def like_jsonlite(values):
    return np.where(values > 1e-5, values.round(4), printed(values, ".5g"))


def like_a_journal(values):
    return np.where(values >= 0.001, values.round(3), printed(values, ".2g"))


def correction(values, grid=None):
    return find_rounding(build_stream(np.array(values, dtype=float), "p")).correction(grid)


def as_tested(values, grid=None):
    found = correction(values, grid)
    return found.raised(values, np.arange(len(values)) + 1) if found else values


def titles(result):
    return [notice.title for notice in result.warnings if notice.code == "rounded"]


WRITERS = {
    "1 digit": lambda p: printed(p, ".1g"),
    "2 digits": lambda p: printed(p, ".2g"),
    "3 digits": lambda p: printed(p, ".2e"),
    "4 digits": lambda p: printed(p, ".4g"),
    "2 digits in single precision": lambda p: printed(p, ".2g").astype(np.float32).astype(float),
    "4 decimals above 1e-5": like_jsonlite,
    "3 decimals above 0.001": like_a_journal,
    "2 decimals above 0.01": lambda p: np.where(p >= 0.01, p.round(2), printed(p, ".1g")),
}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("seed", range(3))
def test_no_value_is_tested_as_smaller_than_it_was_before_printing(writer, seed):
    exact = screen(seed)
    exact[:seed] = 0  # underflow must not hide how the rest was written
    found = as_tested(WRITERS[writer](exact))
    matters = exact > 1e-15
    assert (found >= exact * (1 - 1e-4))[matters].all()
    assert np.median(found[matters] / exact[matters]) < (1.2 if writer == "1 digit" else 1.02)


@pytest.mark.parametrize("digits", [2, 3, 4])
def test_half_a_unit_of_the_last_digit_is_added(digits):
    texts = [f"{p:.{digits - 1}e}" for p in screen(0, 300, mu=2)]
    expected = [Decimal(t) + Decimal(5).scaleb(Decimal(t).as_tuple().exponent - 1) for t in texts]
    written = np.array(texts, dtype=float)
    result = analyze(written)
    np.testing.assert_allclose(result.tested_values, np.minimum(np.array(expected, float), 1))
    assert result.table["pvalue"].tolist() == written.tolist()
    assert titles(result) == (["Rounded p-values were corrected"] if digits == 2 else [])
    assert analyze(written, grid="exact").tested_values.tolist() == written.tolist()


@pytest.mark.parametrize(
    "values",
    [
        screen(0),
        printed(screen(0), ".5g"),
        printed(screen(0), ".6g"),
        screen(0).astype(np.float32),
        screen(0).round(3).clip(0.001),
        (np.random.default_rng(0).binomial(1999, screen(0)) + 1) / 2000,
        [0.05, 0.2, 0.001, 0.5, 0.03, 1e-8, 0.7, 0.4],
        [0.5] * 100 + [1e-9] * 5,
    ],
)
def test_precise_exact_or_typed_values_are_left_alone(values):
    assert correction(values) is None


def test_zeros_in_a_grid_of_many_decimals_are_one_unit():
    written = screen(0, mu=6).round(8)
    assert set(as_tested(written)[written == 0]) == {1e-8}


def test_a_zero_stays_where_the_values_just_above_it_keep_their_digits():
    written = like_a_journal(np.append(screen(0, mu=12), screen(1)))
    written[0] = 0
    assert as_tested(written)[0] == 0


@pytest.mark.parametrize(
    ("draws", "form"),
    [
        (19_999, ".5g"),
        (9999, ".4g"),
        (99_999, ".6g"),
        (12_870, ".17g"),
        (4999, ".5f"),
        (50_000, "g"),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_counts_from_many_permutations_get_one_more(draws, form, seed):
    counts = np.random.default_rng(seed).binomial(draws, screen(seed))
    found = as_tested(printed(counts / draws, form))
    small = counts < 0.05 * draws
    np.testing.assert_allclose(found[small], (counts[small] + 1) / (draws + 1), rtol=1e-12)


def test_a_doubled_count_gets_two_more():
    counts = np.random.default_rng(0).binomial(9999, screen(0) / 2)
    found = as_tested(np.minimum(2 * counts / 9999, 1))
    np.testing.assert_allclose(found, np.minimum(2 * (counts + 1) / 10_000, 1))


def test_the_file_of_fine_permutation_counts():
    result = analyze_file(FIXTURES / "faults/permutation_zeros_5_digits.tsv.gz", **TABLE)
    assert (result.n_discoveries, result.verdict) == (45, "holds")
    assert any("tested as (b + 1)/20,000" in notice.message for notice in result.warnings)


def test_the_file_with_four_decimals_beside_a_tiny_value():
    result = analyze_file(FIXTURES / "faults/four_decimals_beside_tiny.json.gz", **TABLE)
    assert (result.n_discoveries, result.verdict) == (1, "holds")
    assert result.table["pvalue"][:4].tolist() == [4.5259e-07, 0, 0, 0]
    assert result.tested_values[1:4].tolist() == [5e-5] * 3
    assert any("can mean up to 5e-05" in notice.message for notice in result.warnings)


@pytest.mark.parametrize("writer", ["2 digits", "4 decimals above 1e-5"])
def test_the_largest_written_value_passes_its_threshold(writer):
    found = correction(WRITERS[writer](screen(0)))
    for threshold in (0.3, 0.1, 0.0234, 0.001):
        largest = found.largest_written(threshold)
        assert 0.94 * threshold < largest < threshold
        assert found.raised(np.array([largest]), np.array([1]))[0] <= threshold * (1 + 1e-12)


def test_only_the_loss_of_a_coarse_correction_matters_to_a_plan():
    two, four = (correction(printed(screen(0), form)) for form in (".2g", ".4g"))
    assert [lost_correction(then, None) for then in (two, four, None)] == [True, False, False]
    assert lost_correction(two, four) and not lost_correction(None, two)
    assert revises_figures(None, two) and not revises_figures(two, two)


@pytest.mark.parametrize("writer", [*WRITERS, "counts"])
def test_a_tally_taken_value_by_value_gives_the_same_correction(writer):
    exact = screen(4, 400)
    counts = printed(np.random.default_rng(0).binomial(4999, exact) / 4999, ".5g")
    values, tally = counts if writer == "counts" else WRITERS[writer](exact), Tally()
    for t, p in enumerate(values.tolist(), start=1):
        if tally.is_changed_by(p):
            tally = tally.including(np.array([p]))
        if t % 20 == 0:
            expected = tally_digits(values[:t]).correction(said_rounded=False)
            assert tally.correction(said_rounded=False) == expected


@pytest.mark.slow
def test_two_digits_do_not_make_noise_look_real():
    wrong = 0
    for seed in range(30):
        exact = np.random.default_rng(seed).random(100_000)
        unit = 10.0 ** (np.floor(np.log10(exact)) - 1)
        result = analyze((exact / unit).round() * unit, path="bh", methods=["all-round"])
        (method,) = result.settings.chosen_methods
        everything = np.arange(len(exact))
        wrong += len(method.closed_test(result.method_inputs()).raising_rows(everything)) > 0
    assert wrong <= 3
