"""Full closed testing on finished tables, against enumeration and the R package hommel."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_ind

from seqe_core import Explorer, HypothesisSet, analyze, analyze_file
from seqe_core.stats.inputs import MethodInputs
from seqe_core.stats.methods import METHODS
from seqe_core.stats.ranking import stable_ranking
from tests import oracles
from tests.helpers import FIXTURES, ROOT, pvalues

NAMES = ("positive-dependence", "any-dependence")


def survivors(values, robust):
    """The sets of tests that their local test does not reject."""
    for size in range(len(values) + 1):
        for rows in combinations(range(len(values)), size):
            level = 0.1 / oracles.harmonic(size) if robust and size else 0.1
            if not rows or not oracles.simes_rejects(values, rows, level * (1 + 1e-12), size):
                yield set(rows)


@pytest.mark.parametrize("name", NAMES)
def test_it_equals_closed_testing_by_enumeration(name):
    rng = np.random.default_rng(4)
    for _ in range(120):
        n, n_missing = rng.integers(1, 7), rng.integers(0, 3)
        values = rng.random(n) ** rng.choice([1, 3, 6]) * rng.choice([1, 0.12])
        values = values.round(rng.choice([2, 12]))  # ties, zeros, and values on a threshold
        inputs = MethodInputs(
            values, values, values > 0, 1, total_tests=n + n_missing, finished=True
        )
        test = METHODS[name].closed_test(inputs)
        standing = list(survivors([*values, *[1.0] * n_missing], name == "any-dependence"))
        for queried in (np.arange(n), np.flatnonzero(rng.random(n) < 0.5)):
            expected = min(len(set(queried.tolist()) - rows) for rows in standing)
            assert len(test.raising_rows(queried)) == expected, (values, n_missing, queried)


@pytest.mark.parametrize(
    ("name", "expected"), [(NAMES[0], (438, 100, 414)), (NAMES[1], (169, 97, 169))]
)
def test_it_equals_hommel_on_golub(name, expected):
    table = pd.read_csv(ROOT / "data" / "golub.csv.gz")
    groups = (table.filter(regex=f"^{group}_") for group in ("ALL", "AML"))
    values = ttest_ind(*groups, axis=1, equal_var=False).pvalue
    result = analyze(values, path="bh", methods=[name])
    tops = [Explorer(result).query(HypothesisSet(top=k)).claim for k in (100, 500)]
    assert result.n_discoveries == 934
    assert tuple(claim.true_discoveries for claim in (result.claim(), *tops)) == expected


@pytest.mark.parametrize("name", NAMES)
def test_every_head_of_the_list_has_its_own_bound(name):
    result = analyze(pvalues(2, 400), path="bh", methods=[name], total_tests=450)
    curve, values = Explorer(result).top_curve(), result.stream.values
    assert curve["true_discoveries"].tolist() == [
        oracles.fully_closed_bound(values, slice(k), 450, name == "any-dependence")
        for k in curve["size"]
    ]


@pytest.mark.parametrize("share", [0, 0.1, 0.3])
def test_the_longest_list_within_a_false_share(share):
    result = analyze(pvalues(2, 300), path="bh", auto=True)
    true = [oracles.fully_closed_bound(result.stream.values, slice(k), 300) for k in range(1, 301)]
    longest = max(k for k, d in enumerate(true, 1) if 10 * (k - d) <= round(10 * share) * k)
    claim = Explorer(result).longest_list(share).claim
    assert (claim.size, claim.true_discoveries) == (longest, true[longest - 1])
    assert Explorer(analyze([0.5, 0.9], path="bh")).longest_list().claim.size == 0


def test_clusters_of_a_finished_table_are_bounded_in_file_order():
    file, options = FIXTURES / "faults" / "pairs_finished.csv.gz", {"cluster_column": "protein"}
    finished = analyze_file(file, path="bh", independent=True, **options)
    # A rule for batches has no thresholds to bet on either, so it splits α in the same way.
    stream = analyze_file(file, path="batch-prds", **options)
    assert finished.claim() == stream.explorer().query(HypothesisSet(bh=True)).claim
    assert finished.verdict == "holds"
    assert 3 * 80 < finished.claim().true_discoveries < 332
    for k in (40, 150, 300):
        head = stream.explorer().query(HypothesisSet(top=k)).claim
        assert 0 < finished.claim(t=k).true_discoveries <= head.true_discoveries
    assert analyze_file(file, path="bh", **options).settings.methods == ("any-dependence",)


@pytest.mark.parametrize("decimals", [1, 3, 15])
def test_ranking_keeps_ties_in_order(decimals):
    values = pvalues(1, 2000).round(decimals)
    assert stable_ranking(values).tolist() == sorted(range(2000), key=values.__getitem__)
