"""Closed testing with the weighted mean of several products."""

from collections.abc import Iterator
from dataclasses import dataclass
from heapq import heappush, heappushpop

import numpy as np

from seqe_core.base.progress import Progress, no_progress
from seqe_core.stats.arrays import Bools, Floats, Ints
from seqe_core.stats.guard import log_target

_CELLS_PER_BLOCK = 2**15
_MOST_ROWS_PER_BLOCK = 256


@dataclass(frozen=True)
class MixtureTest:
    """Runs SeqE-Guard on the weighted mean of several products of bets, one product per θ.

    Every bet is at least 1 on a selected row and at most 1 elsewhere, and ranks selected rows by
    their thresholds. So one heap serves all, and only selected rows can raise a bound.
    """

    thresholds: Floats
    selected: Bools
    thetas: Floats
    weights: Floats
    alpha: float
    progress: Progress = no_progress

    def raising_rows(self, queried: Ints) -> Ints:
        winners = queried[self.selected[queried]]
        odds = np.expm1(self.thetas)
        target = np.exp(log_target(self.alpha))
        log_products = np.zeros(len(self.thetas))
        active: list[float] = []
        raising = []
        for rows, log_losses, log_gains, block_loss in self._blocks(winners):
            for row, threshold, log_loss, log_gain in zip(
                rows.tolist(), self.thresholds[rows].tolist(), log_losses, log_gains, strict=True
            ):
                with_row = log_products + log_gain
                if np.exp(with_row + log_loss).dot(self.weights) < target:
                    heappush(active, threshold)
                    log_products = with_row
                    continue
                raising.append(row)
                lowest = heappushpop(active, threshold)
                if lowest != threshold:
                    log_products = with_row - (self.thetas - np.log1p(lowest * odds))
            log_products += block_loss
        return np.array(raising, dtype=np.int64)

    def certified_rows(self) -> Ints:
        target = np.exp(log_target(self.alpha))
        lost = np.zeros(len(self.thetas))
        certified = [np.empty(0, dtype=np.int64)]
        if np.exp(self.thetas) @ self.weights < target:  # as usual: one win is never enough
            return certified[0]
        for rows, log_losses, log_gains, block_loss in self._blocks(np.flatnonzero(self.selected)):
            certified.append(rows[np.exp(lost + log_losses + log_gains) @ self.weights >= target])
            lost += block_loss
        return np.concatenate(certified)

    def _blocks(self, winners: Ints) -> Iterator[tuple[Ints, Floats, Floats, Floats]]:
        """Yield the bets in blocks, which keeps the arrays small and the sums accurate.

        Each item holds the block's winners, the log of the block's lost bets before each, the log
        of their own bets, and the log of all the block's lost bets.
        """
        if not len(winners):
            return
        odds = np.expm1(self.thetas)
        size = min(_CELLS_PER_BLOCK // len(odds), _MOST_ROWS_PER_BLOCK)
        losers = np.flatnonzero(~self.selected[: winners[-1]])
        edges = np.arange(0, winners[-1] + size + 1, size)
        winner_edges = np.searchsorted(winners, edges).tolist()
        loser_edges = np.searchsorted(losers, edges).tolist()
        for block in range(len(edges) - 1):
            rows = winners[winner_edges[block] : winner_edges[block + 1]]
            losing = losers[loser_edges[block] : loser_edges[block + 1]]
            costs = np.log1p(np.multiply.outer(self.thresholds[losing], odds))
            # A product with a mask is several times faster than a cumulative sum down the rows.
            lost_before = np.where(losing < rows[:, None], -1.0, 0.0) @ costs
            gains = self.thetas - np.log1p(np.multiply.outer(self.thresholds[rows], odds))
            yield rows, lost_before, gains, -costs.sum(axis=0)
            self.progress((block + 1) / (len(edges) - 1))
