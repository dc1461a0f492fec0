import re

import numpy as np
import pytest

from seqe_core import analyze
from tests import oracles
from tests.helpers import codes, pvalues

RNG = np.random.default_rng(0)
VALUES = pvalues(1, 3000)


@pytest.mark.parametrize(
    ("written", "step"),
    [
        (VALUES.round(2), 0.01),
        (np.floor(VALUES * 1000) / 1000, 0.001),
        (VALUES.round(6), 1e-6),
        (VALUES.round(3).astype(np.float32), 0.001),
        (RNG.binomial(500, VALUES) / 500, 0.002),
        ((RNG.binomial(999, VALUES) / 999).round(5), 1 / 999),
    ],
)
def test_values_on_a_grid_with_zeros_are_raised_by_one_step(written, step):
    result = analyze(written, path="saffron")
    np.testing.assert_allclose(result.tested_values, np.minimum(written + step, 1), atol=1e-6)
    expected = oracles.investing_thresholds(result.tested_values, 0.1, 0.05, "power", 0.5, 1)
    np.testing.assert_allclose(result.selection.thresholds, expected)
    assert result.table["pvalue"].tolist() == written.tolist()
    (notice,) = (notice for notice in result.warnings if notice.code != "wealth-exhausted")
    assert (notice.code, result.verdict) == ("rounded", "holds")
    assert float(re.search(r"tested as (\S+) larger", notice.message)[1]) == pytest.approx(
        step, 1e-3
    )


def test_a_raised_value_can_equal_its_threshold():
    assert analyze([0, 0.04, 0.05, 0.7], path="fixed", threshold=0.05).n_discoveries == 2


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        ([0, *(float(f"{p:.5g}") for p in VALUES)], "p"),
        ([0, *VALUES], "p"),
        ([400, 3, 0, 1, 2], "neglog10"),
    ],
)
def test_underflow_is_not_rounding(values, kind):
    result = analyze(values, kind=kind)
    assert result.tested_values.tolist() == result.stream.values.tolist()
    assert result.verdict == "holds"


def test_zeros_without_a_step_are_a_condition_until_vouched_for():
    values = np.where(VALUES < 0.001, 0, VALUES)
    assert analyze(values).judgement.conditions == (
        "the p-values written as 0 are vanishingly small",
    )
    assert analyze(values, grid="exact").verdict == "holds"


def test_a_grid_without_zeros_is_a_condition_only_where_the_claim_depends_on_it():
    floored, fixed = VALUES.round(2).clip(0.01), {"path": "fixed", "threshold": 0.01}
    result = analyze(floored, **fixed)
    assert result.judgement.conditions == ("no p-value was rounded down",)
    assert result.tested_values.tolist() == floored.tolist()
    assert "discrete" not in codes(result)
    assert analyze(floored, grid="exact", **fixed).claim() == result.claim()
    assert analyze(floored, grid="rounded", **fixed).n_discoveries == 0
    assert analyze(VALUES.round(4).clip(1e-4), **fixed).verdict == "holds"
    assert analyze(np.ceil(pvalues(1, 20_000) * 100) / 100, **fixed).verdict == "holds"
