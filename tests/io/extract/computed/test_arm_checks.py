"""What the arms' own numbers show: early stopping, skew, and a control that is shared."""

from dataclasses import replace

from benchmarks.peeking import SKEWED, Programme, last_looks
from seqe_core import analyze_file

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
