"""What known programs mean by single rows and by their adjusted columns, on synthetic tables."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control as bh

from seqe_core import analyze_file
from tests.io.layouts.tables import facts_of, reading_of, severities
from tests.io.layouts.test_totals import sorted_pvalues


def each_with(labels, n_units=30):
    """Units with one row for each label, and uniform p-values."""
    units, labels = np.repeat(np.arange(n_units), len(labels)), np.tile(labels, n_units)
    return units, labels, np.random.default_rng(0).uniform(size=len(units))


def kept(reading, labels):
    return set(np.asarray(labels)[reading.stream.rows - 1])


def regenie(tests):
    units, labels, p = each_with(tests)
    return {"GENPOS": units, "ALLELE0": "A", "TEST": labels, "LOG10P": -np.log10(p)}


@pytest.mark.parametrize("model", ["ADD", "DOM", "ADD-FIRTH"])
@pytest.mark.parametrize("covariate", ["BMI", "sex=2", "rs123", "SNPscore"])
def test_regenie_tests_the_variant_and_not_the_covariate(model, covariate):
    about_snp = ["", "-CONDTL", "-SKAT", "-INT_SNP", f"-INT_SNPx{covariate}", "-INT_2DF"]
    wanted = [model + suffix for suffix in about_snp]
    columns = regenie([*wanted, f"{model}-INT_{covariate}"])
    assert kept(reading_of(columns), columns["TEST"]) == set(wanted)
    assert len(reading_of(columns, all_rows=True).stream) == len(columns["TEST"])


def saige(groups):
    units, labels, p = each_with(groups)
    return {"Region": units, "Group": labels, "Pvalue": p, "Pvalue_Burden": p, "Pvalue_SKAT": p}


def plink_model(tests):
    units, labels, p = each_with(tests)
    return {"SNP": units, "TEST": labels, "AFF": "1/2", "UNAFF": "2/1", "P": p}


@pytest.mark.parametrize(
    ("table", "column", "parts", "main"),
    [
        (regenie, "TEST", ["ADD", "ADD-SKAT", "ADD-ACATO"], "GENE_P"),
        (saige, "Group", ["lof", "missense;lof"], "Cauchy"),
        (plink_model, "TEST", ["GENO", "DOM", "REC"], "TREND"),
    ],
)
def test_a_gene_has_one_test_or_the_claim_says_that_it_counts_rows(table, column, parts, main):
    whole = table([*parts, main])
    assert (kept(reading_of(whole), whole[column]), severities(reading_of(whole))) == ({main}, {})
    assert severities(reading_of(table(parts))) == {"rows-counted": "caution"}
    assert severities(reading_of(table(parts[:1]))) == {}


@pytest.mark.parametrize("no_error", ["NA", ""])
def test_maaslin3_rows_with_an_error_are_no_tests(no_error):
    _, errors, p = each_with([no_error, "Fitting error", "A large coefficient\nwas obtained"])
    columns = {"feature": "f", "metadata": "m", "pval_individual": p, "error": errors}
    assert kept(reading_of(columns), errors) == {no_error}


@pytest.mark.parametrize("column", ["statistical_method", "statisticalMethod"])
def test_impc_reports_the_least_of_six_pvalues_for_a_reference_range(column):
    genes, methods, p = each_with(["Reference Range Plus Test", "Mixed Model", "Supplied as data"])
    columns = {"marker_symbol": genes, "parameter_stable_id": "x", column: methods, "p_value": p}
    reading = reading_of(columns)
    expected = np.column_stack([np.minimum(6 * p[0::3], 1), p[1::3]]).ravel()
    assert reading.stream.values == pytest.approx(expected)
    assert "In 30 rows, IMPC reports the least of 6" in reading.stream.notices[-1].message
    other = reading_of(columns | {"male_p": p}, column="male_p")
    assert other.stream.values[::2] == pytest.approx(p[0::3])


def ancombc(failed_term):
    p = np.random.default_rng(1).permutation(sorted_pvalues(1, 200))
    columns = {"taxon": [f"t{i}" for i in range(200)]}
    for term in ("age", "bmi"):
        passed = (p > 1e-3) | (term != failed_term)
        values = {"lfc": p - 0.5, "W": p, "p": p, "q": bh(p), "passed_ss": passed}
        columns |= {f"{name}_{term}": each for name, each in values.items()}
    return pd.DataFrame(columns)


def test_a_failed_check_makes_the_claim_about_its_own_term_conditional():
    table = ancombc("bmi")
    assert analyze_file(table, column="p_age", auto=True).verdict == "holds"
    study = analyze_file(table, column="p_bmi", auto=True)
    (doubt,) = study.judgement.doubts
    assert (doubt.code, study.verdict) == ("failed-check", "conditional")
    assert f"{(table['p_bmi'] <= 1e-3).sum()} of the {(table['p_bmi'] <= 0.05).sum()}" in str(study)
    in_capitals = analyze_file(table.rename(columns=str.upper), column="P_BMI", auto=True)
    assert [each.code for each in in_capitals.judgement.doubts] == ["failed-check"]


def stacked_markers(program, label_column):
    """The best 40 of 500 genes, for each of 3 clusters under each of 4 drugs."""
    parts = []
    for seed in range(12):
        p = sorted_pvalues(seed, 500)
        genes = np.random.default_rng(seed).permutation(500)
        if program == "Seurat":
            part = {"p_val": p, "p_val_adj": np.minimum(500 * p, 1), "pct.1": 1, "pct.2": 0}
            part |= {"cluster": seed % 3, "gene": genes}
        else:
            part = {"group": seed % 3, "names": genes, "scores": 1, "pvals": p, "pvals_adj": bh(p)}
        notes = {"biotype": genes % 2, "direction": np.arange(500) % 2}
        labels = {label_column: f"drug{seed // 3}"} if label_column else {}
        parts.append(pd.DataFrame(part | notes | labels)[:40])
    return dict(pd.concat(parts).items())


@pytest.mark.parametrize("program", ["Seurat", "scanpy"])
@pytest.mark.parametrize("label_column", ["comparison", "what we gave"])
def test_comparisons_are_counted_whatever_column_stacks_them(program, label_column):
    total = facts_of(stacked_markers(program, label_column)).total
    assert (total.n_tests, total.is_exact) == (12 * 500, True)


def test_comparisons_without_a_label_give_only_a_lower_bound():
    total = facts_of(stacked_markers("Seurat", None)).total
    assert 3 * 500 <= total.n_tests <= 12 * 500 and not total.is_exact


@pytest.mark.parametrize("program", [{"baseMean": "9", "log2FoldChange": "1"}, {}])
@pytest.mark.parametrize("n_kept", [2000, 150])
def test_the_adjusted_values_of_ihw_are_those_of_the_weighted_pvalues(program, n_kept):
    p = sorted_pvalues(2, 2000)
    weights = np.random.default_rng(2).choice([0.05, 0.95, 2.0], 2000)
    q = bh(np.minimum(p / weights, 1))
    rows = np.argsort(p / weights)[:n_kept]
    columns = {"pvalue": p[rows], "padj": q[rows], "weight": weights[rows], **program}
    total = facts_of(columns).total
    assert (total.n_tests, total.is_exact) == (2000, True)


def test_an_unrelated_weight_changes_no_total():
    p, weights = sorted_pvalues(2, 2000), np.random.default_rng(2).uniform(0.5, 1.5, 150)
    total = facts_of({"pvalue": p[:150], "padj": bh(p)[:150], "weight": weights}).total
    assert (total.n_tests, total.is_exact) == (2000, True)


@pytest.mark.parametrize(
    ("raw", "adjusted", "others"),
    [
        ("pval_beta", "qval", {"phenotype_id": "g", "num_var": "9", "beta_shape1": "1"}),
        ("pval_beta", "qval", {"gene_id": "g", "num_var": "9", "beta_shape1": "1"}),
        ("p", "Storey q-value", {}),
    ],
)
def test_storeys_qvalues_give_a_lower_bound_even_as_a_whole_number(raw, adjusted, others):
    p = sorted_pvalues(3, 2000)
    n_nulls = 2 * int((p > 0.5).sum())
    total = facts_of({raw: p[:200], adjusted: (n_nulls / 2000 * bh(p))[:200], **others}).total
    assert (total.n_tests, total.is_exact) == (n_nulls, False)


@pytest.mark.parametrize(
    ("file", "n_tests", "total", "real", "verdict"),
    [
        ("regenie_gxe.regenie.gz", 4000, 4000, 0, "conditional"),
        ("maaslin3_errors.tsv.gz", 575, 575, 0, "holds"),
        ("seurat_stacked_null.csv.gz", 2896, 288_000, 0, "conditional"),
        # Three genes are real, but two more have Cauchy p-values below 5e-5 by chance.
        ("saige_genes.txt.gz", 500, 500, 5, "holds"),
        ("regenie_genes.regenie.gz", 5000, 5000, 30, "conditional"),
        ("plink.model.gz", 1000, 1000, 3, "holds"),
        ("impc_reference_range.csv.gz", 12_000, None, range(1700, 1808), "holds"),
        ("ancombc2_failed_ss.csv.gz", 300, 300, 20, "conditional"),
        ("deseq2_ihw.csv.gz", 10_000, 10_000, 502, "holds"),
        ("tensorqtl_egenes.tsv.gz", 4570, 10_360, range(4571), "conditional"),
    ],
)
def test_ordinary_result_tables(shared, file, n_tests, total, real, verdict):
    study = analyze_file(shared / "ordinary" / file, auto=True)
    assert (len(study.stream), study.total_tests, study.verdict) == (n_tests, total, verdict)
    assert study.claim().true_discoveries in np.atleast_1d(real)
