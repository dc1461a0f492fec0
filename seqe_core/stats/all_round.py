"""`all-round`: the largest of several bounds that share α between them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from seqe_core.stats import simes, simple
from seqe_core.stats.arrays import Ints
from seqe_core.stats.clusters import ClusteredTest
from seqe_core.stats.guard import ClosedTest, earliest_rises
from seqe_core.stats.inputs import MethodInputs
from seqe_core.stats.ladder import ClusteredLadder, FinishedLadder, Ladder


@dataclass(frozen=True)
class BestOf:
    parts: Sequence[ClosedTest]

    def raising_rows(self, queried: Ints) -> Ints:
        return earliest_rises(part.raising_rows(queried) for part in self.parts)

    def certified_rows(self) -> Ints:
        return reduce(np.union1d, (part.certified_rows() for part in self.parts))


def all_round(inputs: MethodInputs) -> BestOf:
    half, quarter = (replace(inputs, alpha=inputs.alpha / parts) for parts in (2, 4))
    if inputs.finished:
        assert inputs.total_tests and not inputs.clusters
        ladder = FinishedLadder(inputs.values, inputs.total_tests, 3 * quarter.alpha)
        return BestOf([ladder, simes.positive_dependence(quarter)])
    # Thresholds that follow a batch's own results cannot be bet on; the ladder takes that share.
    share = quarter.alpha if inputs.fixed_in_advance else 3 * quarter.alpha
    if clusters := inputs.clusters:
        # Clusters of different sizes rank the rows differently, so the bets cannot share a heap.
        level = half.alpha / len(simple.MIXTURE_THETAS)
        bets = [
            ClusteredTest(simple.unit_mean_log_bets(inputs, theta), clusters, level)
            for theta in (simple.MIXTURE_THETAS if inputs.fixed_in_advance else ())
        ]
        rungs = ClusteredLadder(inputs.values, clusters, share, inputs.progress)
        # Simes's inequality can fail within a cluster; Hommel's cannot.
        return BestOf([*bets, rungs, simes.any_dependence(quarter)])
    rest: list[ClosedTest] = [Ladder(inputs.values, share), simes.positive_dependence(quarter)]
    return BestOf([simple.mixture(half), *rest] if inputs.fixed_in_advance else rest)
