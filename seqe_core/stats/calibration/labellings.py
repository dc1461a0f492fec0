"""Lists or draws the ways to split samples into two groups of the given sizes."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product

import numpy as np

from seqe_core.stats.arrays import Bools, Ints

SEED = 1
"""Fixed, since the best of several seeds has no guarantee."""
DEFAULT_SHUFFLES = 1000


@dataclass(frozen=True, eq=False)
class Design:
    """The group of each sample, and the blocks within which samples may swap groups."""

    in_second: Bools
    blocks: Ints
    """The same number for the samples of one pair or batch."""

    @cached_property
    def _members(self) -> list[Ints]:
        return [np.flatnonzero(self.blocks == block) for block in np.unique(self.blocks)]

    @property
    def n_blocks(self) -> int:
        return len(self._members)

    @property
    def n_splits(self) -> int:
        """The number of labellings that keep the sizes of the groups within every block."""
        return math.prod(math.comb(len(m), int(self.in_second[m].sum())) for m in self._members)

    @property
    def n_equivalent(self) -> int:
        """The splits that give the real p-values: the real one, and perhaps its mirror image."""
        is_balanced = all(2 * self.in_second[m].sum() == len(m) for m in self._members)
        return 2 if is_balanced else 1

    def labellings(self, n_wanted: int, seed: int = SEED) -> Bools:
        """Give one labelling in each row, the real one first: all, if there are so few."""
        others = self._all_others() if self.n_splits <= n_wanted else self._draw(n_wanted - 1, seed)
        return np.vstack([self.in_second, others])

    def _all_others(self) -> Bools:
        choices = [combinations(m.tolist(), int(self.in_second[m].sum())) for m in self._members]
        splits = np.zeros((self.n_splits, len(self.in_second)), dtype=bool)
        for split, parts in zip(splits, product(*choices), strict=True):
            split[[sample for part in parts for sample in part]] = True
        return splits[(splits != self.in_second).any(axis=1)]

    def _draw(self, count: int, seed: int) -> Bools:
        # NumPy keeps a bit generator's raw stream the same in all versions, but not its shuffles.
        keys = np.random.PCG64(seed).random_raw((count, len(self.in_second)))
        drawn = np.empty(keys.shape, dtype=bool)
        for members in self._members:
            order = np.argsort(keys[:, members], axis=1, kind="stable")
            drawn[:, members] = self.in_second[members][order]
        return drawn
