import re

import numpy as np
import pytest
from scipy.special import ndtr

from benchmarks.false_alarms import DESIGNS, alarms
from benchmarks.synthetic import analyze_frame, screen, shared_noise
from benchmarks.traps import TRAPS, measure
from seqe_core import Design, analyze, analyze_file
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
    warned = sum(bool(analyze(pvalues(seed, n, share)).warnings) for seed in range(300))
    assert warned / 300 < 0.02


@pytest.mark.parametrize("name", TRAPS)
def test_a_trap_is_rarely_wrong_and_said_to_hold(name):
    wrong, _ = measure(name, range(1000, 1020))
    assert wrong <= 0.1


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize(("n", "share", "mu"), [(30, 0.3, 3), (1000, 0.5, 2)])
def test_valid_streams_hold(design, n, share, mu):
    assert alarms(design, n, share, mu, range(1000, 1150)).total() / 150 <= 0.02


def test_evalues_cut_to_the_significant_ones_void_the_claim():
    evalues = oracles.calibrate(VALUES, 2)
    result = analyze(evalues[evalues > 1], kind="e")
    assert (result.verdict, codes(result)) == ("void", {"filtered"})
    assert (
        analyze(
            evalues[evalues > 1], kind="e", **dict(result.warnings[0].remedies[0].changes)
        ).verdict
        == "holds"
    )


def test_the_metal_file_is_flagged_for_linkage(shared):
    study = analyze_file(shared / "files" / "metal_signed_log10p.tbl.gz", column="log(P)")
    (found,) = (notice for notice in study.warnings if notice.code == "dependent")
    assert (study.verdict, found.severity) == ("conditional", "caution")
    assert "4,778 of them lie within 100 kb" in found.message


def test_positions_are_found_in_ids_and_repeats_in_a_list_of_ids():
    table, _ = TRAPS["Linked variants, shuffled"](np.random.default_rng(0))
    result = analyze(table["pvalue"], ids=[f"chr2:{place}_A_G" for place in table["BP"]])
    assert "close on the genome" in result.warnings[0].title
    table, _ = TRAPS["Daily looks"](np.random.default_rng(0))
    table = table.sample(frac=1, random_state=1)
    assert "dependent" in codes(analyze(table["pvalue"], ids=table["experiment"]))


@pytest.mark.parametrize(
    "columns",
    [
        lambda t: {"Fold Change": np.sign(t["logFC"]) * 2 ** abs(t["logFC"])},
        lambda t: {"estimate": np.exp(t["logFC"] / 3)},
        lambda t: {"effect": np.sin(np.arange(len(t)))},
        lambda t: {"logFC": t["logFC"].round(1)},
        lambda t: {
            "test": np.where(t["pvalue"] > 0.05, "ns", np.where(t["logFC"] > 0, "up", "down")),
            "logFC": t["logFC"],
        },
        lambda t: {"statistic": 30 + abs(t["logFC"])},
        lambda t: {"OR": np.where(t["real"], np.inf, 0), "CHR": 1, "BP": np.inf},
    ],
    ids=[
        "signed fold change",
        "a ratio",
        "unrelated",
        "rounded",
        "a call",
        "a chi-square",
        "infinite",
    ],
)
def test_innocent_columns_raise_no_alarm(columns):
    table = screen(np.random.default_rng(2), 3000)
    assert analyze_frame(table[["pvalue", "real"]].assign(**columns(table))).verdict == "holds"


def test_clusters_that_are_too_fine_are_still_flagged():
    rng = np.random.default_rng(0)
    values = ndtr(shared_noise(rng, 3000, 30, 0.6))
    result = analyze(values, clusters=np.arange(3000) // 3)
    assert "the clusters are independent" in result.judgement.conditions
    assert analyze(values, clusters=np.arange(3000) // 30).verdict == "holds"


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
        ([0, *(float(f"{p:.2g}") for p in VALUES)], "p"),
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


@pytest.mark.parametrize("name", ["country", "strategy", "Gene", "batch_id"])
def test_groups_are_found_under_any_name(name):
    table, _ = TRAPS["The same, scattered and unsigned"](np.random.default_rng(0))
    (notice, *_) = analyze_frame(table.rename(columns={"experiment": name})).warnings
    assert dict(notice.remedies[0].changes) == {"cluster_column": name}
