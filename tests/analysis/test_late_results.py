"""Batches, decision times and lags, the paths for them, and the next test."""

import io
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom, norm

from seqe_core import Design, InputError, analyze, analyze_file, simulate
from seqe_core.present import next_test
from tests import oracles
from tests.helpers import FIXTURES, ONLINE_PATHS, pvalues, study_csv

FILE = FIXTURES / "reference_batches.csv"
REFERENCE = pd.read_csv(FILE, converters={"pval": float})
OPTIONS = {
    "batch": {"batch_column": "batch"},
    "lag": {"lag_column": "lag"},
    "finish": {"finish_column": "decision_time"},
    "total": {"total_tests": 400},
}


@pytest.fixture
def analyzed(tmp_path):
    def run(frame, **options):
        frame.to_csv(tmp_path / "t.csv", index=False)
        return analyze_file(tmp_path / "t.csv", **options).result

    return run


@pytest.mark.parametrize("column", [name for name in REFERENCE if name.startswith("threshold:")])
def test_thresholds_match_the_reference(column):
    _, path, *option = column.split(":")
    options = OPTIONS[option[0]] if option else {}
    result = analyze_file(FILE, column="pval", path=path, **options).result
    np.testing.assert_allclose(result.selection.thresholds, REFERENCE[column], rtol=1e-9)


@pytest.mark.parametrize("path", ["batch-bh", "batch-prds", "batch-stbh"])
def test_batch_rules_match_the_reference(path):
    result = analyze_file(FILE, column="pval", path=path, batch_column="batch").result
    assert result.table["selected"].tolist() == REFERENCE[f"selected:{path}"].tolist()
    assert (result.settings.methods, result.next_threshold) == (("all-round",), None)


def test_under_a_batch_rule_the_ladder_has_the_mixtures_share(analyzed):
    values = pvalues(1, 300, share=0.6, mu=2)
    result = analyzed(
        pd.DataFrame({"p": values, "b": np.arange(300) // 50}), path="batch-bh", batch_column="b"
    )
    found = result.selection.selected
    rungs = [oracles.plain_guard(bets, found, 0.075 / 140) for bets in oracles.rungs(values)]
    assert result.claim().true_discoveries == np.max(rungs) > 20


def test_a_known_length_lifts_lord_on_the_reference_stream():
    found = [analyze(REFERENCE["pval"], total_tests=n).n_discoveries for n in (None, 400)]
    assert found == [94, 122]


def test_dates_of_results_equal_test_numbers(analyzed):
    start = pd.Timestamp("2024-01-01")
    frame = pd.DataFrame(
        {
            "pval": REFERENCE["pval"],
            "start": start + pd.to_timedelta(np.arange(1, 401), "D"),
            "end": start + pd.to_timedelta(REFERENCE["decision_time"], "D"),
        }
    )
    result = analyzed(frame[::-1], order_by="start", finish_column="end")
    np.testing.assert_allclose(
        result.selection.thresholds, REFERENCE["threshold:lord++:finish"], rtol=1e-9
    )
    with pytest.raises(InputError, match="Order the tests by those"):
        analyzed(frame, finish_column="end")


def test_delays_count_skipped_rows(analyzed):
    frame = pd.DataFrame(
        {"p": [1e-9, None, 0.5, 0.5, 0.5], "done": [3, 2, 3, 4, 9], "back": [0, 1, 2, 2, 0]}
    )
    assert analyzed(frame, finish_column="done").stream.known_at.tolist() == [1, 1, 2, 4]
    assert analyzed(frame, lag_column="back").stream.known_at.tolist() == [1, 2, 2, 3]


def test_fallback_hands_on_only_what_is_known(analyzed):
    frame = pd.DataFrame({"p": [1e-9, 1e-9, 0.5], "done": [1, 3, 3]})
    own = 0.1 * oracles.GAMMA["onlinefdr"](np.arange(1, 4))
    found = analyzed(frame, path="fallback", finish_column="done").selection.thresholds
    np.testing.assert_allclose(found, [own[0], own[0] + own[1], own[2]])


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        ([1, 1, 3], {"finish_column": "x"}, 'Row 2 .*"1" is before the test\'s own number'),
        ([1, 2.5, 3], {"finish_column": "x"}, "not a whole number"),
        ([0, "a", 0], {"lag_column": "x"}, "not a whole number"),
        ([0, None, 0], {"lag_column": "x"}, "Row 2 .*not a whole number"),
        ([0, 0, 2], {"lag_column": "x"}, "Row 3 .*rise by at most 1"),
        ([0, 0, 0], {"lag_column": "x", "methods": ["all-round"]}, "with lags"),
        ([0, 0, 0], {"lag_column": "x", "batch_column": "x"}, "Only one column"),
        ([1, 2, 3], {"finish_column": "x", "shuffle": 1}, "cannot be shuffled"),
        ([1, 2, 3], {"path": "batch-bh"}, "Name the column of the batches"),
        ([1, 2, 3], {"batch_column": "p"}, "known before the results"),
        (
            [1, 2, 3],
            {"path": "batch-bh", "batch_column": "x", "methods": ["mixture"]},
            "fixed before each test",
        ),
    ],
)
def test_refusals_name_their_cause(analyzed, cells, options, message):
    with pytest.raises(InputError, match=message):
        analyzed(pd.DataFrame({"p": [0.3, 0.1, 0.6], "x": cells}), **options)


@pytest.mark.parametrize(
    ("name", "source", "flag", "verdict"),
    [
        ("batch", "batch", "--batch-column=batch", "holds"),
        ("decision.times", "decision_time", "--finish-column=decision.times", "holds"),
        ("lags", "lag", "--lag-column=lags", "conditional"),
    ],
)
def test_onlinefdrs_columns_are_offered(seqe, name, source, flag, verdict):
    REFERENCE[["id", "pval", source]].rename(columns={source: name}).to_csv("t.csv", index=False)
    assert flag in seqe("analyze", "t.csv").out
    assert seqe("analyze", "t.csv", "--json").json["verdict"] == verdict
    summary = seqe("analyze", "t.csv", flag, "--json").json
    assert (summary["verdict"], summary["warnings"]) == ("holds", [])


@pytest.mark.parametrize(
    ("flags", "stands"),
    [
        (["--batch-column", "batch"], True),
        (["--lag-column", "lag"], True),
        (["--finish-column", "decision_time"], True),
        (["--batch-column", "batch", "--path", "batch-bh"], False),
    ],
)
def test_a_plan_saved_within_a_batch(seqe, flags, stands):
    n = 1 + int(np.flatnonzero(np.diff(REFERENCE["batch"]) == 0)[150])
    REFERENCE.iloc[:, :5].to_csv("all.csv", index=False)
    REFERENCE.iloc[:n, :5].to_csv("first.csv", index=False)
    seqe("analyze", "first.csv", *flags, "--save-plan", "plan.json")
    out = seqe("analyze", "all.csv", "--plan", "plan.json", "--details").out
    assert ("all earlier claims stand" in out, "has gained tests" in out) == (stands, not stands)


@pytest.mark.parametrize("path", ONLINE_PATHS)
def test_the_next_threshold_is_the_one_that_the_next_test_gets(path):
    values = pvalues(1, 600)
    whole = analyze(values, path=path, total_tests=600)
    for n in (1, 511, 599):
        assert (
            analyze(values[:n], path=path, total_tests=600).next_threshold
            == whole.selection.thresholds[n]
        )
    assert whole.next_threshold is None


@pytest.mark.parametrize("option", ["batch", "finish"])
def test_the_next_threshold_waits_for_late_results(analyzed, option):
    n = int(np.flatnonzero(np.diff(REFERENCE["batch"]))[12]) + 1
    result = analyzed(REFERENCE.iloc[:n, :5], **OPTIONS[option])
    assert result.next_threshold == pytest.approx(REFERENCE[f"threshold:lord++:{option}"][n], 1e-9)


def test_the_next_test_in_json_and_in_words(seqe, reference):
    reference[["pval"]][:500].to_csv("t.csv", index=False)
    expected = reference["threshold:lord++:onlinefdr"][500]
    summary = seqe("analyze", "t.csv", "--json").json
    assert summary["next_threshold"] == pytest.approx(expected, 1e-9)
    assert norm.sf(norm.isf(expected) - summary["next_z"]["one_sided"]) == pytest.approx(0.8)
    assert norm.sf(norm.isf(expected / 2) - summary["next_z"]["two_sided"]) == pytest.approx(0.8)
    assert seqe("analyze", "t.csv", "--path", "bh", "--json").json["next_threshold"] is None
    assert (
        "The next test is a discovery if its p-value is at most 0.0499. For 80% power it needs a "
        "mean z-score of 2.9 (2.5 if one-sided)."
    ) in seqe("analyze", "t.csv", "--path", "fixed", "--threshold", 0.04999, "--details").out
    assert next_test.next_test_sentence(analyze([3, 1], kind="e")).endswith("at least 2.")


def test_standard_input(seqe, monkeypatch):
    Path("t.csv").write_bytes(study_csv(300))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(study_csv(300))))
    piped = seqe("analyze", "-", "--json", "--report", "r.html").json
    assert piped == seqe("analyze", "t.csv", "--json").json
    assert "seqe analyze - " in Path("r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("path", ["fallback", "batch-stbh"])
def test_simulations_take_any_path_and_the_bounds_cover(path):
    methods = Design().methods_fitting(path)
    design = Design(
        mu=[3], non_null_share=[0.3], n=200, trials=600, path=path, methods=methods, cluster_size=25
    )
    final = simulate(design, workers=1).query("t == 200 and method != 'true-proportion'")
    assert (final["violation_rate"] * 600).max() <= binom.ppf(0.999, 600, 0.1)
    assert final["mean_tdp"].min() > 0.1
