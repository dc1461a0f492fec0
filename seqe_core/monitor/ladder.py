"""Updates the ladder bound, which is one of the three parts of `all-round`."""

import math

import numpy as np

from seqe_core.stats.arrays import Bools
from seqe_core.stats.guard import log_target
from seqe_core.stats.ladder import BETS, CUTS, N_RUNGS, Ladder, rung_cost

_STAKES = [[(rung_cost(cut, bet), bet - rung_cost(cut, bet)) for bet in BETS] for cut in CUTS]
"""For each cut and bet: what a loss costs and what a win pays, on the log scale."""


class RunningLadder:
    """For each cut, it counts the p-values below it and the discoveries among them."""

    def __init__(self, test: Ladder, selected: Bools) -> None:
        self._target, self._n_tests = log_target(test.alpha / N_RUNGS), len(selected)
        self._below, self._wins = (
            [int(np.count_nonzero(pvalues <= cut)) for cut in CUTS]
            for pvalues in (test.pvalues, test.pvalues[selected])
        )
        self._wins_needed = [0] * len(CUTS)
        self.bound = len(test.raising_rows(np.flatnonzero(selected)))

    def update(self, p: float, threshold: float, selected: bool) -> None:
        self._n_tests += 1
        for number, cut in enumerate(CUTS):
            if p > cut:
                return
            self._below[number] += 1
            if not selected:
                continue
            self._wins[number] += 1
            # The wins needed never fall, so an old figure rules out most cuts.
            if self._wins[number] - self._wins_needed[number] >= self.bound:
                losses = self._n_tests - self._below[number]
                needed = min((self._target + cost * losses) / pay for cost, pay in _STAKES[number])
                self._wins_needed[number] = math.ceil(needed)
                self.bound = max(self.bound, self._wins[number] - math.ceil(needed) + 1)
