"""`auto` chooses the analysis from what a file shows, and `all-round` is never assumed."""

import numpy as np
import pandas as pd
import pytest

from seqe_core import Settings, analyze, analyze_file
from seqe_core.sets.set_methods import recommended_explore_method
from seqe_core.stats.methods import METHODS
from tests import oracles
from tests.helpers import FIXTURES, codes, pvalues, study_frame
from tests.verdict.cases import limma, table

POSITIVE, PAIR = ("positive-dependence",), ("online-simple", "admissible-online-simple")


def dated_log(n=400):
    dates = pd.date_range("2024-01-01", periods=n).astype(str)
    return pd.DataFrame({"date": dates, "experiment": range(n), "pvalue": pvalues(3, n)})


def chosen(study):
    return study.path.name, study.settings.methods, study.settings.total_tests, study.verdict


@pytest.mark.parametrize(
    ("name", "column", "total", "size", "real", "verdict"),
    [
        ("files/deseq2_short_header.tab", "pvalue", 18_156, 3155, 1917, "holds"),
        ("files/limma_sorted_top10.csv", "P.Value", 14_978, 10, 10, "holds"),
        ("files/limma_toptable.csv", "P.Value", 2179, 197, 60, "holds"),
        ("layouts/maaslin2_cut.tsv", "pval", 609, 122, 63, "holds"),
        ("layouts/maaslin2_four_hits.tsv", "pval", 495, 4, 2, "holds"),
        ("layouts/cuffdiff.diff.gz", "p_value", 6441, 33, 21, "holds"),
        ("layouts/scanpy_markers.csv.gz", "pvals", 20_000, 5415, 4015, "conditional"),
        ("layouts/qtl_permuted.tsv.gz", "p_beta", 80, 13, 9, "holds"),
        ("layouts/eqtl_locus.tsv", "pval", 4903, 169, 97, "holds"),
        ("layouts/impc_portal.json.gz", "pValue", 302, 24, 20, "holds"),
    ],
)
def test_real_tables_get_their_answer_at_once(
    seqe, shared, name, column, total, size, real, verdict
):
    found = seqe(shared / name, "--json").json
    keys = ("column", "path", "total_tests", "n_discoveries", "verdict")
    assert [found[key] for key in keys] == [column, "bh", total, size, verdict]
    assert found["methods"].keys() == {"positive-dependence"}
    assert found["methods"]["positive-dependence"]["true_discoveries"] == real


def test_a_thinned_table_pays_for_the_tests_that_its_adjusted_column_counts(shared):
    file = shared / "layouts" / "mageck_sgrna.txt"
    best = pd.read_csv(file, sep="\t").iloc[50:120]  # its top rows are the top of the whole table
    implied = best["FDR"] * (best.index + 1) / best["p.twosided"]
    study = analyze_file(file, auto=True)
    assert study.total_tests == round(implied.median()) == 79_633
    values, found = study.stream.values, study.selection.selected
    assert study.claim().true_discoveries == oracles.fully_closed_bound(values, found, 79_633)


def test_a_model_summary_is_a_finished_table(shared):
    study = analyze_file(shared / "layouts" / "statsmodels_summary.txt", auto=True)
    assert (study.path.name, study.n_discoveries, study.verdict) == ("bh", 5, "holds")


def test_a_list_of_corrected_survivors_gets_no_claim(seqe, shared):
    assert seqe(shared / "layouts" / "fsl_clusters.txt").out.startswith("No guarantee")


@pytest.mark.parametrize("name", ["upworthy", "hedenfalk", "impc_categorical_female", "asos"])
def test_real_streams_stay_streams(shared, name):
    assert chosen(analyze_file(shared / "real" / f"{name}.csv", auto=True))[:2] == ("lord++", PAIR)


@pytest.mark.parametrize("share", [0, 0.05, 0.6])
def test_the_choice_does_not_follow_the_strength_of_the_results(share):
    genes = limma(share=share)
    assert chosen(analyze_file(genes, auto=True)) == ("bh", POSITIVE, None, "holds")
    assert chosen(analyze(genes["P.Value"], auto=True)) == ("lord++", PAIR, None, "holds")
    ranked = analyze(np.sort(genes["P.Value"]), auto=True)
    assert chosen(ranked) == ("bh", POSITIVE, None, "holds")
    assert ranked.choice.reason == "The rows are sorted by their results."


def test_a_matrix_is_a_finished_table():
    study = analyze_file(FIXTURES / "misread" / "matrix.csv", all_columns=True, auto=True)
    assert chosen(study)[:2] == ("bh", POSITIVE)


def test_a_top_list_takes_its_total_from_the_adjusted_column():
    genes = limma()
    top, whole = (analyze_file(t, auto=True) for t in (genes.nsmallest(400, "P.Value"), genes))
    assert chosen(top) == ("bh", POSITIVE, 2000, "holds")
    assert top.n_discoveries == whole.n_discoveries == (genes["adj.P.Val"] <= 0.1).sum()


@pytest.mark.parametrize(
    "options", [{}, {"path": "bh"}, {"auto": True, "total_tests": 4}, {"complete": True}]
)
def test_a_few_rows_of_a_longer_table_never_pass_as_complete(options):
    assert analyze_file(FIXTURES / "faults" / "short_hit_list.tsv", **options).verdict == "void"


def test_a_total_that_is_only_a_lower_bound_is_a_condition_until_it_is_stated():
    top = limma().nsmallest(100, "P.Value")
    top["adj.P.Val"] *= 0.7771  # as Storey's q-values are
    study = analyze_file(top, auto=True)
    assert study.judgement.conditions == (f"no more than {study.total_tests:,} tests were run",)
    assert 1500 < study.total_tests < 2000
    assert analyze_file(top, auto=True, total_tests=2000).verdict == "holds"
    assert analyze_file(top, auto=True, total_tests=study.total_tests).verdict == "holds"


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"path": "lord++"}, ("lord++", PAIR, None, "conditional")),
        ({"gamma": "power"}, ("lord++", PAIR, None, "conditional")),
        ({"shuffle": 1}, ("lord++", PAIR, None, "conditional")),
        ({"methods": ["hedged"]}, ("lord++", ("hedged",), None, "conditional")),
        ({"methods": ["any-dependence"]}, ("bh", ("any-dependence",), None, "holds")),
        ({"total_tests": 5000}, ("bh", POSITIVE, 5000, "holds")),
        ({"independent": True}, ("bh", ("all-round",), None, "holds")),
    ],
)
def test_given_options_win(given, expected):
    assert chosen(analyze_file(limma(), auto=True, **given)) == expected


@pytest.mark.parametrize("options", [{}, {"path": "bh"}, {"path": "saffron"}])
def test_without_auto_a_gene_table_keeps_its_figure_on_a_condition(options):
    genes = limma()
    study, told = (analyze_file(genes, independent=word, **options) for word in (False, True))
    assert study.claim() == told.claim() == analyze(genes["P.Value"], **options).claim()
    assert [notice.code for notice in study.judgement.doubts] == ["same-samples"]
    assert dict(study.warnings[0].remedies[0].changes)["auto"] is True
    assert (study.path_fallback.shared_samples, told.verdict) == (True, "holds")
    assert study.path_fallback.true_discoveries == study.robustness[POSITIVE[0]].true_discoveries


def test_a_sorted_log_with_dates_is_offered_its_order_in_time():
    log = dated_log()
    for auto in (True, False):
        study = analyze_file(log.sort_values("pvalue"), auto=auto)
        way = dict(study.warnings[0].remedies[0].changes)
        in_time = analyze_file(log.sort_values("pvalue"), auto=auto, **way)
        assert (way, in_time.verdict) == ({"order_by": "date"}, "holds")
        assert in_time.claim() == analyze(log["pvalue"]).claim()


def test_ranked_tests_hold_under_all_round_only_if_they_are_known_to_be_separate():
    assert codes(analyze(pvalues(1, 500), path="bh")) == {"same-samples"}
    assert analyze(pvalues(1, 500), path="bh", independent=True).warnings == []
    assert analyze_file(dated_log(), path="bh").warnings == []


@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (study_frame(500), {}),
        (study_frame(500, seed=2).assign(pvalue=lambda t: t["pvalue"].clip(2e-4)), {}),
        (table("winners first"), {}),
        (table("sorted"), {"auto": True}),
        (limma(), {"auto": True}),
        (limma(), {}),
    ],
)
def test_all_round_is_never_run_unasked(frame, options, monkeypatch):
    def refuse(*_, **__):
        raise AssertionError("all-round was run")

    monkeypatch.setattr("seqe_core.stats.all_round.BestOf", refuse)
    study = analyze_file(frame, **options)
    assert "of all" not in str(study).lower()
    assert study.summary()["path"] and study.certifier
    assert recommended_explore_method(study) is METHODS["positive-dependence"]


def test_explore_gets_all_round_for_separate_tests():
    for result in (analyze_file(dated_log()), analyze(pvalues(1, 99), independent=True)):
        assert recommended_explore_method(result).name == "all-round"


def test_a_plan_keeps_what_auto_chose_and_is_not_chosen_anew():
    top = limma().nsmallest(400, "P.Value")
    plan = analyze_file(top, auto=True).plan()
    assert plan.settings == Settings(path="bh", methods=POSITIVE, total_tests=2000)
    assert analyze_file(top, plan=plan).verdict == "holds"
    as_stream = analyze_file(limma(), independent=True).plan()
    assert chosen(analyze_file(limma(), plan=as_stream, auto=True)) == (
        "lord++",
        PAIR,
        None,
        "holds",
    )


@pytest.mark.parametrize(("n_top", "n_others"), [(10, 5), (50, 50), (5, 200), (20, 500)])
def test_a_top_list_with_some_other_genes_does_not_pass_as_complete(n_top, n_others):
    for seed in range(4):
        genes = limma(10_000, share=0, seed=seed)
        others = genes.sample(n_others, random_state=seed)
        study = analyze_file(
            pd.concat([genes.nsmallest(n_top, "P.Value"), others]).sort_index(), auto=True
        )
        assert study.total_tests > 2 * (n_top + n_others)
        assert study.n_discoveries <= (genes["adj.P.Val"] <= 0.1).sum() or study.verdict != "holds"


@pytest.mark.parametrize(("n_top", "n_others"), [(1, 0), (3, 0), (10, 3)])
def test_a_few_genes_without_adjusted_values_ask_for_the_total(n_top, n_others):
    genes = limma(3000, share=0).drop(columns="adj.P.Val")
    few = pd.concat([genes.nsmallest(n_top, "P.Value"), genes[:n_others]])
    (doubt,) = analyze_file(few, auto=True).judgement.doubts
    assert (doubt.code, "total_tests" in dict(doubt.remedies[0].changes)) == ("filtered", True)
    assert analyze_file(few, auto=True, total_tests=3000).verdict == "holds"


def test_stacked_bonferroni_hits_do_not_show_the_whole_total():
    hits = pd.DataFrame(
        {"gene": ["a", "b"], "treatment": ["x", "y"], "pvalue": [1.234567e-5, 2.345678e-6]}
    )
    study = analyze_file(hits.assign(p_bonferroni=2000 * hits["pvalue"]), auto=True)
    assert study.judgement.conditions == ("no more than 2,000 tests were run",)
    assert "2 of at least 2,000 tests" in str(study)


def test_a_young_log_that_begins_well_stays_a_stream():
    log = dated_log(8).assign(pvalue=[1e-4, 3e-6, 2e-4, 1e-7, 9e-4, 2e-5, 5e-4, 1e-5])
    for table_ in (log, log[["pvalue"]].assign(pvalue=[0.04, *log["pvalue"][1:]])):
        assert analyze_file(table_, auto=True).path.name == "lord++"
