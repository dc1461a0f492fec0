"""Thresholds from a column: those of online rules pass, and those set with hindsight do not."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from seqe_core import InputError, analyze, analyze_file
from seqe_core.present.statement import statement_of
from tests.helpers import pvalues

N = 600
P = pvalues(1, N, share=0.3)
BATCHES = np.arange(N) // 20


def with_thresholds(thresholds, values=P, **more):
    table = pd.DataFrame({"pval": values, "alphai": thresholds, **more})
    return analyze_file(table, path="column", threshold_column="alphai")


def in_bursts(seed):
    rng = np.random.default_rng(seed)
    return stats.norm.sf(rng.normal(4 * np.repeat(rng.random(N // 30) < 0.4, 30)))


@pytest.mark.parametrize(
    "path", ["lord++", "saffron", "addis", "lond", "alpha-spending", "fallback"]
)
def test_an_online_rules_own_thresholds_give_its_claim(path):
    streams = [pvalues(2, n, share=share) for n in (12, N) for share in (0, 0.1, 0.5, 0.95)]
    for values in (*streams, in_bursts(1), in_bursts(2)):
        own = analyze(values, path=path)
        study = with_thresholds(own.selection.thresholds, values)
        assert study.claim() == own.claim()
        assert not study.judgement.doubts_about({"thresholds-follow"})


def test_the_assumption_is_stated():
    statement = statement_of(with_thresholds(0.05))
    assert "thresholds fixed before their tests" in statement.basis and statement.is_short


ADJUSTED = stats.false_discovery_control(P)
HINDSIGHT = {
    "adjusted": ADJUSTED,
    "bonferroni": np.minimum(P * N, 1),
    "steps of BH": 0.1 * stats.rankdata(P) / N,
    "cut-off of BH": 0.1 * np.mean(ADJUSTED <= 0.1),
    "largest hit": P[ADJUSTED <= 0.1].max(),
    "own p-value": P,
    "just above": np.where(P < 0.1, 1.05 * P, 0.001),
    "lenient for hits": np.where(P < 0.1, 0.1, 0.001),
    "one row early": analyze(np.append(P, 1), path="lond").selection.thresholds[1:],
}


@pytest.mark.parametrize("name", HINDSIGHT)
def test_thresholds_that_follow_their_pvalues_are_refused(name):
    with pytest.raises(InputError, match="fixed before their tests"):
        with_thresholds(HINDSIGHT[name])


def test_the_levels_of_a_batch_rule_are_refused():
    with pytest.raises(InputError, match="levels of a batch rule"):
        with_thresholds(0.1 / (1 + BATCHES), batch=BATCHES)


def test_every_test_needs_a_threshold():
    with pytest.raises(InputError, match='Row 3, column "alphai"'):
        with_thresholds(np.where(np.arange(N) == 2, np.nan, 0.01))
    with pytest.raises(InputError, match="Name the column of thresholds"):
        analyze(P, path="column")
