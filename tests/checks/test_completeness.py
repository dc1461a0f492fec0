from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr

from benchmarks.false_alarms import early_alarms, one_control
from benchmarks.synthetic import analyze_frame, screen
from benchmarks.traps import TRAPS
from seqe_core import analyze, analyze_file
from seqe_core.base.file_facts import FileFacts
from seqe_core.base.notice import Notice
from seqe_core.checks import check_stream
from seqe_core.checks.completeness import ShiftedNotice, check_completeness
from seqe_core.stream import build_stream
from tests import oracles
from tests.helpers import codes, pvalues

VALUES = pvalues(1, 3000)


def notice_for(values):
    return check_completeness(build_stream(np.asarray(values), "p"))


def test_evalues_cut_to_the_significant_ones_void_the_claim():
    evalues = oracles.calibrate(VALUES, 2)
    result = analyze(evalues[evalues > 1], kind="e")
    assert (result.verdict, codes(result)) == ("void", {"filtered"})
    total, complete = (dict(way.changes) for way in result.warnings[0].remedies)
    paid = analyze(evalues[evalues > 1], kind="e", **total | {"total_tests": len(evalues)})
    stated = analyze(evalues[evalues > 1], kind="e", **complete)
    assert (paid.verdict, stated.judgement.conditions) == ("holds", ("the e-values are valid",))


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


@pytest.mark.parametrize("tries", [2, 3, 5, 20])
def test_the_best_of_several_tries_is_named_as_a_cause(tries):
    notice = notice_for(np.random.default_rng(7).random((800, tries)).min(axis=1))
    assert notice.code == "filtered"
    assert "each is the best of" in notice.message
    assert "each p-value is valid" in notice.condition


def test_a_side_chosen_by_sign_is_named_as_a_cause():
    notice = notice_for(ndtr(-abs(np.random.default_rng(7).normal(size=300))))
    assert (notice.code, notice.title) == ("filtered", "The p-values stop at 0.5")
    assert "double the p-values" in notice.message


def test_peeking_is_named_as_a_cause():
    table, _ = TRAPS["Last of up to 14 looks, 300 tests"](np.random.default_rng(7))
    assert "tests stop once significant" in notice_for(table["pvalue"]).message


@pytest.mark.parametrize("cut", [0.3, 0.5, 0.7, 0.9])
def test_a_cut_is_never_put_down_to_a_shared_control(cut):
    for seed in range(20):
        values = pvalues(seed, 1000)
        assert type(notice_for(values[values < cut])) is Notice


def test_gaps_left_by_a_shared_control_are_marked_as_such():
    tables = (one_control(np.random.default_rng(seed), 2000, 0.1, 3) for seed in range(500, 600))
    found = list(filter(None, (notice_for(table["pvalue"]) for table in tables)))
    assert len(found) > 30
    assert sum(not isinstance(notice, ShiftedNotice) for notice in found) <= 6


def test_a_few_hits_void_a_table_but_only_put_a_young_stream_in_doubt():
    hits = [2e-4, 0.03, 1e-6, 0.004, 3e-5, 8e-4, 0.001, 2e-7, 0.006]
    stream = build_stream(np.array(hits), "p")
    assert check_completeness(stream).severity == "caution"
    assert check_completeness(replace(stream, facts=FileFacts(finished=True))).severity == "void"
    assert notice_for(sorted(hits)).severity == "void"
    assert notice_for(hits[:4]).severity == "caution"
    assert notice_for([*hits, 0.6]) is None


def test_lucky_null_tests_below_a_cut_are_filtered_in_any_order():
    assert notice_for([0.03, 0.011, 0.047, 0.02, 0.004, 0.038, 0.026, 0.041]).severity == "void"


@pytest.mark.slow
def test_young_streams_of_real_effects_are_seldom_void():
    _, void = early_alarms(0.8, 3, range(500, 600))
    assert void <= 0.08


@pytest.mark.parametrize(
    ("file", "column"),
    [
        ("eqtl_locus.tsv", "pval"),
        ("mageck_sgrna.txt", "p.twosided"),
        ("cuffdiff.diff.gz", "p_value"),
        ("scanpy_markers.csv.gz", "pvals"),
        ("impc_portal.json.gz", "pValue"),
        ("qtl_permuted.tsv.gz", "p_beta"),
    ],
)
def test_whole_tables_of_real_programs_are_not_called_filtered(shared, file, column):
    stream = analyze_file(shared / "layouts" / file, column=column).result.stream
    assert not {notice.code for notice in check_stream(stream)} & {"filtered", "repeated-looks"}
