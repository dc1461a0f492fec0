"""The ladder, a part of `all-round`, bets on whether p-values fall below twenty fixed cuts.

Each pair of a cut and a bet size is one rung. The rungs share α equally, and the best one counts.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seqe_core.base.progress import Progress, no_progress
from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stats.clusters import ClusteredTest, Clusters
from seqe_core.stats.guard import earliest_rises, log_target
from seqe_core.stats.special import betainc

CUTS = [2.0**-power for power in range(1, 21)]
BETS = [2.0**power for power in range(-4, 3)]
N_RUNGS = len(CUTS) * len(BETS)


def rung_cost(cut: float, bet: float) -> float:
    """Return what a rung subtracts from each log bet, so that its null mean is 1."""
    return math.log1p(cut * math.expm1(bet))


def _rises(bounds: Floats, queried: Ints) -> Ints:
    """Return the rows at which the running maximum of `bounds`, one per queried row, goes up."""
    return queried[np.diff(np.maximum.accumulate(bounds), prepend=0) > 0]


def _no_rows() -> Ints:
    return np.empty(0, dtype=np.int64)


@dataclass(frozen=True)
class Ladder:
    """Gives the best bound of one guard for each rung.

    All of a rung's winning tests have the same e-value, so a formula replaces the guard's heap.
    """

    pvalues: Floats
    alpha: float

    @cached_property
    def _rows_below(self) -> list[np.typing.NDArray[np.int32]]:
        rows, below = np.arange(len(self.pvalues), dtype=np.int32), []
        for cut in CUTS:
            below.append(rows := rows[self.pvalues[rows] <= cut])
        return below

    def raising_rows(self, queried: Ints) -> Ints:
        target = log_target(self.alpha / N_RUNGS)
        pvalues, places = self.pvalues[queried], np.arange(len(queried))
        best = np.zeros(len(queried))
        for cut, below in zip(CUTS, self._rows_below, strict=True):
            places = places[pvalues[places] <= cut]
            if len(places) * BETS[-1] < target:
                break
            rows = queried[places].astype(np.int32)
            losses = (rows - np.searchsorted(below, rows)).astype(np.float64)
            wins_needed = np.full(len(rows), np.inf)
            for bet in BETS:
                cost = rung_cost(cut, bet)
                np.minimum(wins_needed, (target + cost * losses) / (bet - cost), out=wins_needed)
            bounds = np.arange(2, len(rows) + 2) - np.ceil(wins_needed)
            best[places] = np.maximum(best[places], bounds)
        return _rises(best, queried)

    def certified_rows(self) -> Ints:
        return _no_rows()  # the largest bet pays e^4, and a rung needs more than 140


@dataclass(frozen=True)
class ClusteredLadder:
    """Runs the ladder on clustered tests. A win's worth varies, so each rung needs a guard."""

    pvalues: Floats
    clusters: Clusters
    alpha: float
    progress: Progress = no_progress

    def raising_rows(self, queried: Ints) -> Ints:
        level, rises = self.alpha / N_RUNGS, _no_rows()
        shares = 1 / self.clusters.size_of
        for number, cut in enumerate(CUTS):
            wins = self.pvalues <= cut
            winners = queried[wins[queried]]
            won, lost = np.cumsum(shares[winners]), np.cumsum(shares * ~wins)[winners]
            for bet in BETS:
                cost = rung_cost(cut, bet)
                # Most rungs never reach their target, and so need no guard.
                if ((bet - cost) * won - cost * lost >= log_target(level) - 1e-6).any():
                    rung = ClusteredTest(bet * wins - cost, self.clusters, level)
                    rises = earliest_rises([rises, rung.raising_rows(winners)])
            self.progress((number + 1) / len(CUTS))
        return rises

    def certified_rows(self) -> Ints:
        return _no_rows()


@dataclass(frozen=True)
class FinishedLadder:
    """Runs the ladder on a finished table, with exact binomial counts that ignore the order.

    Tests that are missing from `pvalues` count as lying above every cut.
    """

    pvalues: Floats
    total_tests: int
    alpha: float

    @cached_property
    def _most_nulls(self) -> list[int]:
        """For each cut, how many of the p-values below it could be null."""
        return [self._most_nulls_below(cut) for cut in CUTS]

    def _most_nulls_below(self, cut: float) -> int:
        below = int(np.count_nonzero(self.pvalues <= cut))
        above, level = self.total_tests - below, self.alpha / len(CUTS)
        # The incomplete beta function is P(Binomial(k + above, cut) ≥ k), which falls with k.
        return bisect_left(
            range(1, below + 1), True, key=lambda k: bool(betainc(k, above + 1, cut) <= level)
        )

    def raising_rows(self, queried: Ints) -> Ints:
        pvalues = self.pvalues[queried]
        return earliest_rises(
            queried[pvalues <= cut][most:] for cut, most in zip(CUTS, self._most_nulls, strict=True)
        )

    def certified_rows(self) -> Ints:
        clear = [cut for cut, most in zip(CUTS, self._most_nulls, strict=True) if not most]
        return np.flatnonzero(self.pvalues <= max(clear, default=-1))
