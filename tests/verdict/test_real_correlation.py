"""Claims on real gene correlation: Golub's patients, split into two groups at random."""

import pytest
from scipy.stats import binom

from benchmarks.shuffles import FILES, measure

RUNS = 100
MOST_WRONG = binom.isf(0.01, RUNS, 0.1) / RUNS  # 10%, and what chance adds to it


@pytest.mark.slow
@pytest.mark.parametrize("file", FILES)
def test_auto_holds_and_is_rarely_wrong(file):
    wrong, holds = measure(file, "--auto", range(5000, 5000 + RUNS))
    assert wrong <= MOST_WRONG
    assert holds >= 0.9


@pytest.mark.parametrize("options", ["analyze", "--path bh"])
def test_a_bound_that_needs_independence_never_holds_on_a_gene_table(options):
    assert measure("limma", options, range(4)) == (0, 0)


@pytest.mark.slow
def test_assuming_independence_is_wrong_far_too_often():
    wrong, _ = measure("p-values only, sorted", "--path bh --independent (untrue)", range(RUNS))
    assert wrong > MOST_WRONG
