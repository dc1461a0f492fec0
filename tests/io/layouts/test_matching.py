"""What a layout does to the reading of its table."""

from pathlib import Path

import numpy as np
import pytest
from scipy.stats import false_discovery_control

from seqe_core.errors import InputError
from seqe_core.io.extract.reading import extract_stream
from seqe_core.io.formats.reader import read_table
from seqe_core.io.layouts.matching import recognise
from seqe_core.io.options import ReadOptions
from tests.io.layouts.tables import EFFECTS, LABELS, PVALUES, reading_of, severities, table_of

FAULTS = Path(__file__).parents[2] / "fixtures" / "faults"
DESEQ2 = {"baseMean": LABELS, "log2FoldChange": EFFECTS, "lfcSE": LABELS, "pvalue": PVALUES}
PLINK = {"CHR": "1", "SNP": LABELS, "BP": range(40), "NMISS": "100", "P": PVALUES}
CELLPHONEDB = {"id_cp_interaction": LABELS, "interacting_pair": LABELS}


def read_file(path, **options):
    return extract_stream(read_table(path.read_bytes()), ReadOptions(**options))


def n_listed(stream, n_tests=None):
    """The length of the Benjamini-Hochberg list at 0.1, by SciPy."""
    padded = np.append(stream.values, np.ones((n_tests or len(stream)) - len(stream)))
    return np.count_nonzero(false_discovery_control(padded) <= 0.1)


@pytest.mark.parametrize(
    "header",
    [
        "id, date, pval",
        "test_id, status, value_1, value_2, p_value",
        "feature, metadata, coef, pval",
        "names, pvalue",
        "term, estimate, std.error, statistic, p.value",
        "experiment, n_variants, variant, p_value",
        "experiment, baseline mean, lift, pvalue",
        "x, y, z, p",
        "pathway, pval, size",
        "phylum, lfc, W, q",
        "Cluster ID, size, p",
        "group, difference, log(p)",
    ],
)
def test_lookalikes_are_not_recognised(header):
    assert recognise(table_of(dict.fromkeys(header.split(", "), LABELS))) is None


def test_a_column_that_the_user_names_wins():
    reading = reading_of({**DESEQ2, "mine": PVALUES[::-1]}, column="mine")
    assert reading.stream.values == pytest.approx(PVALUES[::-1])
    assert reading.stream.facts.program == "DESeq2"
    assert reading.stream.facts.effect_column == "log2FoldChange"


@pytest.mark.parametrize("copy", ["pvalue.1", "pvalue (2)", "pvalue_y"])
def test_two_joined_tables_raise_a_question(copy):
    with pytest.raises(InputError, match="several comparisons") as question:
        reading_of({**DESEQ2, copy: PVALUES[::-1]})
    assert list(question.value.options) == ["pvalue", copy]


def test_rows_for_covariates_are_skipped_unless_there_are_no_others():
    stream = reading_of({**PLINK, "TEST": ["ADD", "AGE", "ADDxAGE", "PC1"] * 10}).stream
    assert stream.values == pytest.approx(PVALUES[::2])
    assert stream.skipped["the test of a covariate"].tolist() == list(range(2, 41, 2))
    assert len(reading_of({**PLINK, "TEST": "AGE"}).stream) == 40
    assert len(reading_of({**PLINK, "TEST": ["ADD", "AGE"] * 20}, all_rows=True).stream) == 40


def test_what_stands_in_a_row_without_a_test_is_no_fault():
    columns = dict.fromkeys(["sample_1", "sample_2", "value_1", "value_2"], "a")
    columns |= {"status": ["FAIL", *["OK"] * 39], "p_value": ["error", *PVALUES[1:]]}
    reading = reading_of(columns)
    assert reading.stream.values == pytest.approx(PVALUES[1:])
    assert list(reading.stream.skipped) == ["a status other than OK"]
    assert not reading.stream.notices


def test_metascape_counts_each_term_once():
    columns = {"GroupID": ["1_Summary", "1_Member"] * 20, "Log(q-value)": "0"}
    stream = reading_of({**columns, "LogP": np.log10(PVALUES)}).stream
    assert stream.values == pytest.approx(PVALUES[1::2])


def test_homer_is_read_from_its_logarithms():
    powers = [f"1e{int(np.log10(p))}" for p in PVALUES]
    columns = {"Motif Name": LABELS, "Consensus": "ACGT", "P-value": powers}
    reading = reading_of({**columns, "Log P-value": np.log(PVALUES)})
    assert reading.stream.values == pytest.approx(PVALUES)


def test_the_files_own_numbers_overrule_a_layout():
    columns = {"GENPOS": range(40), "ALLELE0": "A", "LOG10P": -np.log(PVALUES), "P": PVALUES}
    assert reading_of(columns).stream.values == pytest.approx(PVALUES)


@pytest.mark.parametrize("cells", [[0, 1] * 20, 3 * PVALUES], ids=["flags", "means"])
def test_the_other_tables_of_cellphonedb_are_not_taken_for_pvalues(cells):
    with pytest.raises(InputError):
        reading_of({**CELLPHONEDB, "A|B": cells, "B|A": cells[::-1]})


def test_the_nominal_pvalue_of_a_best_variant_gives_no_claim():
    path = FAULTS / "cis_qtl_best_variant.tsv.gz"
    stream = read_file(path).stream
    assert (stream.column, n_listed(stream), stream.notices) == ("pval_beta", 0, ())
    (notice,) = read_file(path, column="pval_nominal").stream.notices
    assert (notice.code, notice.severity) == ("best-variant", "void")
    assert notice.remedies[0].changes == (("column", "pval_beta"),)


def test_best_variants_are_not_taken_for_a_table_cut_by_effect(seqe):
    summary = seqe(FAULTS / "cis_qtl_best_variant.tsv.gz", "--json").json
    assert "filtered" not in [warning["code"] for warning in summary["warnings"]]


def test_a_best_variant_is_known_under_other_names():
    columns = {"gene": LABELS, "n_snps": "300", "lead_snp": LABELS, "min_p": PVALUES / 300}
    assert reading_of({**columns, "perm_pval": PVALUES}).stream.column == "perm_pval"
    chosen = reading_of({**columns, "perm_pval": PVALUES}, column="min_p")
    assert severities(chosen) == {"best-variant": "void"}


def test_three_tests_of_one_hypothesis_are_no_matrix():
    stream = read_file(FAULTS / "gemma_lmm4.txt.gz").stream
    assert (stream.column, n_listed(stream), stream.notices) == ("p_wald", 88, ())
    columns = {"rs": LABELS, "ps": range(40), "p_wald": PVALUES, "p_lrt": PVALUES[::-1]}
    assert severities(reading_of(columns, all_columns=True))["same-hypothesis"] == "void"


def test_corrected_clusters_and_peaks_give_no_claim():
    clusters = read_file(FAULTS / "cluster_table_corrected.txt")
    assert severities(clusters) == {"corrected-survivors": "void"}
    peaks = read_file(FAULTS / "peak_stat.csv", column="Peak Stat", kind="z")
    assert severities(peaks)["peaks"] == "void"


@pytest.mark.parametrize(
    ("name", "n_tests", "n_expected"),
    [("short_hit_list.tsv", 500, 1), ("total_in_q_column.tsv", 2000, 89)],
)
def test_a_top_list_shows_its_total(name, n_tests, n_expected):
    stream = read_file(FAULTS / name).stream
    assert (stream.facts.total.n_tests, stream.facts.total.is_exact) == (n_tests, True)
    assert n_listed(stream, n_tests) == n_expected


@pytest.mark.parametrize(
    ("name", "program", "column", "n_tests", "n_expected"),
    [
        ("files/deseq2_short_header.tab", "DESeq2", "pvalue", 18_156, 3155),
        ("files/limma_sorted_top10.csv", "limma", "P.Value", 14_978, 10),
        ("files/limma_toptable.csv", "limma", "P.Value", 2179, 197),
        ("layouts/maaslin2_cut.tsv", "MaAsLin2", "pval", 609, 122),
        ("layouts/maaslin2_four_hits.tsv", "MaAsLin2", "pval", 495, 4),
        ("layouts/cuffdiff.diff.gz", "Cuffdiff", "p_value", 6441, 33),
        ("layouts/scanpy_markers.csv.gz", "scanpy", "pvals", 20_000, 5415),
        ("layouts/qtl_permuted.tsv.gz", "eQTL Catalogue", "p_beta", 80, 13),
        ("layouts/eqtl_locus.tsv", None, "pval", 4903, 169),
        ("layouts/impc_portal.json.gz", "IMPC", "pValue", 302, 24),
    ],
)
def test_real_tables(shared, name, program, column, n_tests, n_expected):
    stream = read_file(shared / name).stream
    facts, total = stream.facts, stream.facts.total
    assert (facts.program, stream.column) == (program, column)
    assert facts.finished and facts.shares_samples
    assert (total.n_tests if total and total.is_exact else len(stream)) == n_tests
    assert n_listed(stream, n_tests) == n_expected


def test_a_real_cut_of_a_screen_shows_the_whole_screen(shared):
    stream = read_file(shared / "layouts" / "mageck_sgrna.txt").stream
    assert (stream.column, len(stream), n_listed(stream)) == ("p.twosided", 794, 159)
    # Its 13th row has p = 2.9702e-250 and FDR = 1.8194e-246.
    assert stream.facts.total.n_tests == pytest.approx(13 * 1.8194e-246 / 2.9702e-250, rel=5e-5)
