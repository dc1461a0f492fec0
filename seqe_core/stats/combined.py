"""Closed tests that combine several products: by averaging them, or by a union bound."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from heapq import heappush, heappushpop

import numpy as np

from seqe_core.stats.arrays import Bools, Floats, Ints, Progress, no_progress
from seqe_core.stats.guard import ProductTest, log_target

_CELLS_PER_BLOCK = 2**16


@dataclass(frozen=True)
class MixtureTest:
    """SeqE-Guard on the weighted mean of products of unit-mean bets, one product per θ.

    Every component is at least 1 on a selected row and at most 1 elsewhere, and ranks selected
    rows by their thresholds. So one heap serves all, and only selected rows can raise a bound.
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
        for rows, log_losses, log_gains, block_loss in self._blocks(np.flatnonzero(self.selected)):
            certified.append(rows[np.exp(lost + log_losses + log_gains) @ self.weights >= target])
            lost += block_loss
        return np.concatenate(certified)

    def _blocks(self, winners: Ints) -> Iterator[tuple[Ints, Floats, Floats, Floats]]:
        """Block by block, which keeps the rows × components arrays small and the sums accurate.

        Yields the block's winners, the log of the block's lost bets before each, the log of their
        own bets, and the log of all the block's lost bets.
        """
        if not len(winners):
            return
        odds = np.expm1(self.thetas)
        size = _CELLS_PER_BLOCK // len(odds)
        losers = np.flatnonzero(~self.selected[: winners[-1]])
        edges = np.arange(0, winners[-1] + size + 1, size)
        winner_edges = np.searchsorted(winners, edges).tolist()
        loser_edges = np.searchsorted(losers, edges).tolist()
        for block in range(len(edges) - 1):
            rows = winners[winner_edges[block] : winner_edges[block + 1]]
            losing = losers[loser_edges[block] : loser_edges[block + 1]]
            running = np.empty((len(losing) + 1, len(odds)))
            running[0] = 0
            np.log1p(np.multiply.outer(self.thresholds[losing], odds), out=running[1:])
            np.cumsum(running, axis=0, out=running)
            gains = self.thetas - np.log1p(np.multiply.outer(self.thresholds[rows], odds))
            yield rows, -running[np.searchsorted(losing, rows)], gains, -running[-1]
            self.progress((block + 1) / (len(edges) - 1))


@dataclass(frozen=True)
class UnionTest:
    """The best of several guards, each run at its own share of α."""

    log_evalues: Callable[[int], Floats]
    """The log e-values of component k, made on demand to spare memory."""
    levels: Floats
    progress: Progress = no_progress

    def raising_rows(self, queried: Ints) -> Ints:
        # The largest bound reaches d as soon as any component's does.
        never = np.iinfo(np.int64).max
        earliest = np.full(len(queried), never)
        for test in self._components():
            rows = test.raising_rows(queried)
            np.minimum(earliest[: len(rows)], rows, out=earliest[: len(rows)])
        return earliest[earliest < never]

    def certified_rows(self) -> Ints:
        return np.unique(np.concatenate([test.certified_rows() for test in self._components()]))

    def _components(self) -> Iterator[ProductTest]:
        for k, level in enumerate(self.levels.tolist()):
            yield ProductTest(self.log_evalues(k), level)
            self.progress((k + 1) / len(self.levels))
