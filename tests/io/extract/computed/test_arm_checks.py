"""What the arms' own numbers show: early stopping, skew, and a control that is shared."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.peeking import SKEWED, Programme, last_looks
from seqe_core import analyze_file
from seqe_core.present.statement import statement_of

UNWATCHED = Programme(n_looks=1, first_look=5000)


def doubts(table, **options):
    return [notice.code for notice in analyze_file(table, kind="ab", **options).judgement.doubts]


def test_winners_that_are_small_show_early_stopping():
    stopped = last_looks(Programme(), 1)
    assert "repeated-looks" in doubts(stopped)
    assert doubts(stopped, peeked=True) == doubts(last_looks(UNWATCHED, 1)) == []


def test_skewed_means_are_doubted_in_unequal_or_small_peeked_arms():
    once = replace(SKEWED, n_looks=1, first_look=200)
    assert "not-normal" not in doubts(last_looks(once, 1))
    assert "not-normal" in doubts(last_looks(replace(once, control_size=9), 1))
    assert "not-normal" in doubts(last_looks(SKEWED, 1), peeked=True)


def test_one_control_for_many_experiments_is_noticed():
    table = last_looks(UNWATCHED, 1).assign(**{"control conversions": 250})
    assert "dependent" in doubts(table.assign(**{"variant users": 5000 + table.index}))


def nulls(seed, alternative="two-sided"):
    table = last_looks(Programme(share_real=0, alternative=alternative), seed)
    return table.assign(lift=table["variant conversions"] - table["control conversions"])


@pytest.mark.parametrize("order", ["size", "status", "signed score"])
def test_peeked_tests_in_an_order_that_follows_their_results_are_shuffled(order):
    table = nulls(2)
    scores = table.pop("lift") / np.sqrt(
        table["control conversions"] + table["variant conversions"]
    )
    keys = {"size": table["variant users"], "status": scores.abs() < 1.96, "signed score": scores}
    table = table.iloc[np.argsort(keys[order], kind="stable")].reset_index(drop=True)
    study = analyze_file(table, peeked=True)
    assert study.claim().true_discoveries and study.verdict != "holds"
    shuffled = analyze_file(table, peeked=True, **dict(statement_of(study).step.remedy.changes))
    assert (shuffled.claim().true_discoveries, shuffled.verdict) == (0, "holds")


def overlapping(seed, days=84):
    """Null tests that start on random days and get 1,000 users a day, listed by their ends."""
    table = last_looks(Programme(share_real=0), seed)
    starts = pd.Timestamp("2025-01-01") + pd.to_timedelta(
        np.random.default_rng(seed).integers(0, days, len(table)), "D"
    )
    ends = starts + pd.to_timedelta(table["variant users"] / 1000, "D")
    table = table.assign(started=starts.astype(str), end_date=ends.astype(str))
    return table.sort_values(["end_date", "experiment"]).reset_index(drop=True)


def test_peeked_tests_that_are_listed_by_their_ends_are_ordered_by_their_starts():
    table, options = overlapping(0), {"peeked": True, "typical_effect": 0.15}
    study = analyze_file(table, **options)
    assert study.claim().true_discoveries and study.verdict == "conditional"
    assert study.judgement.doubts[0].message.startswith('They follow "end_date".')
    assert len(study.judgement.conditions) == 1
    step = statement_of(study).step.remedy
    assert step.label == 'Order by "started"'
    mended = analyze_file(table, **options, **dict(step.changes))
    assert (mended.claim().true_discoveries, mended.verdict) == (0, "holds")


@pytest.mark.parametrize("watched", [{"peeked": True}, {"kind": "ab", "looks": 14}])
def test_an_end_date_is_doubted_only_where_it_sets_the_order(watched):
    def is_doubted(table, **options):
        titles = [n.title for n in analyze_file(table, **watched, **options).judgement.doubts]
        return "The tests are listed by when they ended" in titles

    by_end = overlapping(1, days=2000)
    by_start = by_end.sort_values("started").reset_index(drop=True)
    assert is_doubted(by_end) and is_doubted(by_end.drop(columns="started"))
    assert is_doubted(by_start, order_by="end_date")
    assert not is_doubted(by_start) and not is_doubted(by_end, shuffle=1)
    assert not is_doubted(by_end, order_fixed=True)
    assert not is_doubted(by_end.assign(started=by_end["end_date"]))


def test_without_dates_the_quick_winners_at_the_start_give_the_order_away():
    for seed in range(4):
        table = overlapping(seed, days=28).drop(columns=["started", "end_date"])
        assert "clustered" in doubts(table, peeked=True)
    study = analyze_file(last_looks(Programme(), 1), peeked=True)
    assert "unless the tests are listed by end date" in str(study)


@pytest.mark.parametrize("kept", ["lift > 0", "`variant users` < 14000"])
def test_peeked_tests_without_their_losers_ask_for_the_total(kept):
    table = nulls(3, "greater").query(kept).reset_index(drop=True)
    options = {"peeked": True, "alternative": "greater"}
    study = analyze_file(table, **options)
    assert study.verdict == "void"
    changes = dict(statement_of(study).step.remedy.changes) | {"total_tests": 300}
    paid = analyze_file(table, **options, **changes)
    assert (paid.claim().true_discoveries, paid.verdict) == (0, "holds")
