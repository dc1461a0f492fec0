"""The number of tests that follows from an adjusted column, on synthetic tables."""

import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import false_discovery_control as bh

from tests.io.layouts.tables import facts_of


def sorted_pvalues(seed, n, share=0.2):
    rng = np.random.default_rng(seed)
    return np.sort(2 * ndtr(-abs(rng.normal(size=n) + 4 * (rng.random(n) < share))))


def holm(p):
    return np.minimum(1, np.maximum.accumulate(p * np.arange(len(p), 0, -1)))


def hochberg(p):
    return np.minimum.accumulate((p * np.arange(len(p), 0, -1))[::-1])[::-1]


ADJUSTMENTS = {
    "bh": bh,
    "by": lambda p: bh(p, method="by"),
    "bonferroni": lambda p: np.minimum(1, p * len(p)),
    "holm": holm,
    "hochberg": hochberg,
}


def total_of(p, q, name="padj", written="{}", **others):
    columns = {"p": list(map(written.format, p)), name: list(map(written.format, q)), **others}
    total = facts_of(columns, column="p").total
    return total and (total.n_tests, total.is_exact)


@pytest.mark.parametrize("adjustment", ["bh", "by", "bonferroni"])
@pytest.mark.parametrize("n_kept", [10, 200, 3217])
def test_the_top_of_a_table_gives_the_exact_number(adjustment, n_kept):
    p = sorted_pvalues(1, 3217)
    kept = np.random.default_rng(2).permutation(n_kept)
    assert total_of(p[kept], ADJUSTMENTS[adjustment](p)[kept]) == (3217, True)


@pytest.mark.parametrize("name", ["FDR", "adj.P.Val", "q_value", "p (BH)", "Benjamini"])
@pytest.mark.parametrize("written", ["{:.6g}", "{:.4e}", "{:.10f}"])
def test_names_and_digits_may_vary(name, written):
    p = sorted_pvalues(3, 1234)
    assert total_of(p[:150], bh(p)[:150], name, written) == (1234, True)


def test_single_precision_is_enough():
    p = sorted_pvalues(3, 1234)
    assert total_of(p[:50].astype("f4"), bh(p)[:50].astype("f4"), written="{!s}") == (1234, True)


def test_one_row_gives_a_lower_bound():
    assert total_of([1.23456e-6], [6.1728e-4]) == (500, False)


@pytest.mark.parametrize("adjust", [holm, hochberg])
def test_holm_and_hochberg_give_a_lower_bound_or_nothing(adjust):
    p = sorted_pvalues(1, 300, share=0.8)
    assert total_of(p[:200], adjust(p)[:200]) == (300, False)
    assert total_of(p, adjust(p)) is None


def test_zeros_keep_their_ranks():
    p = sorted_pvalues(4, 900)
    p[:7] = 0
    assert total_of(p[:40], bh(p)[:40]) == (900, True)


def test_storeys_qvalues_give_a_lower_bound_or_nothing():
    p = sorted_pvalues(5, 2000)
    q = 0.81234 * bh(p)
    assert total_of(p[:100], q[:100], "qvalue") == (1625, False)
    assert total_of(p, q, "qvalue") is None


def test_genes_that_were_left_out_of_the_adjustment_still_count():
    p = sorted_pvalues(6, 1000)
    q, is_kept = np.full(1000, np.nan), np.arange(1000) % 4 > 0
    q[is_kept] = bh(p[is_kept])
    assert total_of(p, q) == (1000, True)
    assert total_of(p[is_kept][:50], q[is_kept][:50]) == (750, True)
    assert total_of(p[:40], q[:40]) == (760, False)


def stacked(sizes, n_kept, adjust=bh):
    parts = [sorted_pvalues(seed, n) for seed, n in enumerate(sizes)]
    p = np.concatenate([part[:n] for part, n in zip(parts, n_kept, strict=True)])
    q = np.concatenate([adjust(part)[:n] for part, n in zip(parts, n_kept, strict=True)])
    return p, q, np.repeat(["a", "b", "c"], n_kept)


def test_stacked_comparisons_add_up():
    p, q, labels = stacked([500, 700, 900], [30, 40, 50])
    assert total_of(p, q, tissue=labels) == (2100, True)
    n_tests, is_exact = total_of(p, q)
    assert 900 <= n_tests <= 2100 and not is_exact
    p, q, labels = stacked([500, 700, 900], [30, 40, 1])
    n_tests, is_exact = total_of(p, q, tissue=labels)
    assert 1200 < n_tests <= 2100 and not is_exact


def test_bonferroni_within_clusters_counts_each_cluster():
    p, q, labels = stacked([800] * 3, [30, 40, 1], ADJUSTMENTS["bonferroni"])
    genes = [f"g{i % 40}" for i in range(71)]
    seurat = {"p_val": p, "p_val_adj": q, "pct.1": "1", "pct.2": "0", "gene": genes}
    total = facts_of({**seurat, "cluster": labels}).total
    assert (total.n_tests, total.is_exact) == (2400, True)
    assert total_of(p, q, gene=genes) == (800, False)
    assert total_of(p, q, contrast=labels) == (800, False)


def test_comparisons_side_by_side_add_up():
    columns = {}
    for seed, group in enumerate("ab"):
        p = sorted_pvalues(seed, 600)
        order = np.random.default_rng(seed).permutation(30)
        columns[f"{group}_names"] = [f"{group}{i}" for i in range(30)]
        columns |= {f"{group}_pvals": p[order], f"{group}_pvals_adj": bh(p)[order]}
    total = facts_of(columns).total
    assert (total.n_tests, total.is_exact) == (1200, True)


def test_the_adjusted_values_of_another_column_say_nothing():
    p, other = sorted_pvalues(7, 300), np.random.default_rng(8).uniform(size=300)
    assert total_of(p, bh(other), other_p=other) is None


@pytest.mark.parametrize("name", ["BH critical value", "threshold:onlinefdr", "FDR", "Bonferroni"])
def test_limits_for_the_pvalues_say_nothing(name):
    p = sorted_pvalues(7, 300)
    for limits in (np.arange(1, 301) / 3000, np.full(300, 0.05), 0.01 / np.arange(1, 301)):
        assert total_of(p, limits, name) is None


def test_a_long_table_is_judged_by_its_smallest_pvalues():
    p = sorted_pvalues(9, 60_000)
    assert total_of(p[24_999::-1], bh(p)[24_999::-1]) == (60_000, True)


def random_case(seed):
    """Some rows of some adjustment of a table, with some digits."""
    rng = np.random.default_rng(seed)
    n = int(10 ** rng.uniform(1.3, 3.7))
    p = sorted_pvalues(seed, n, rng.choice([0, 0.02, 0.3, 0.8]))
    method = rng.choice(["bh", "bh", "bh", "storey", "bonferroni", "holm", "hochberg"])
    q = rng.uniform(0.3, 1) * bh(p) if method == "storey" else ADJUSTMENTS[method](p)
    size = min(n, int(10 ** rng.uniform(0.3, 2.7)))
    kept = [
        np.arange(size),
        np.arange(size)[rng.random(size) < rng.uniform(0.3, 1)],
        rng.permutation(n)[:size],
        np.arange(size) + rng.integers(0, min(20, n - size) + 1),
    ][rng.integers(4)]
    written = rng.choice(["{}", "{}", "{:.6g}", "{:.4g}", "{:.3g}", "{:.2g}", "{:.4f}"])
    name = "qvalue" if method == "storey" else "padj"
    return n, method, len(kept) and total_of(p[kept], q[kept], name, written)


def test_no_cut_of_a_table_gives_a_wrong_number():
    cases = [random_case(seed) for seed in range(400)]
    for n, _, total in cases:
        assert not total or (total[0] == n if total[1] else total[0] <= n)
    assert {total[1] for _, _, total in cases if total} == {True, False}
