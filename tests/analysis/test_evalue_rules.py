"""E-values under LOND, Benjamini–Hochberg and any dependence."""

from itertools import combinations

import numpy as np

from seqe_core import Claim, Explorer, HypothesisSet, analyze

EVALUES = np.array([900, 60, 45, 30, 3, 1, 0.5, 0.2, 0.1, 0.1])


def test_a_finished_table_of_evalues():
    result = analyze(EVALUES[::-1], kind="e", path="bh")
    assert (result.settings.methods, result.claim()) == (("any-dependence",), Claim(4, 2))
    assert result.verdict == "holds" and result.selection.thresholds[0] == 25


def test_the_bound_is_closed_testing_with_simes_on_reciprocals():
    def is_rejected(subset):
        ascending = np.sort(1 / EVALUES[list(subset)])
        return (ascending <= 0.1 * np.arange(1, len(subset) + 1) / len(subset)).any()

    kept = [s for n in range(1, 11) for s in combinations(range(10), n) if not is_rejected(s)]
    explorer = Explorer(analyze(EVALUES, kind="e", path="bh"))
    for top in range(1, 11):
        most_nulls = max(sum(row < top for row in subset) for subset in kept)
        assert explorer.query(HypothesisSet(top=top)).claim.true_discoveries == top - most_nulls


def test_lond_runs_on_the_reciprocals():
    evalues = np.random.default_rng(0).lognormal(2, 5, 300)
    result = analyze(evalues, kind="e", path="lond")
    expected = analyze(np.minimum(1 / evalues, 1), path="lond").selection
    assert (result.selection.selected == expected.selected).all() and expected.selected.any()
    np.testing.assert_allclose(result.selection.thresholds, 1 / expected.thresholds)
