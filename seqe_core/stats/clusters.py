"""Bounds for clusters, which are runs of tests that may depend on each other in any way."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stats.guard import ProductTest


@dataclass(frozen=True, eq=False)
class Clusters:
    """Says which consecutive tests form each cluster."""

    sizes: Ints
    """One entry for each cluster, in test order."""

    @cached_property
    def size_of(self) -> Ints:
        """For each test, the size of its cluster."""
        return np.repeat(self.sizes, self.sizes)

    @cached_property
    def last(self) -> Ints:
        """For each test, the last row of its cluster."""
        return np.repeat(np.cumsum(self.sizes) - 1, self.sizes)

    @property
    def first(self) -> Ints:
        """For each test, the first row of its cluster."""
        return self.last - self.size_of + 1


def gather(labels: Ints) -> tuple[Ints, Clusters]:
    """Return the order that moves each label's rows up to its first, and the clusters it makes."""
    _, firsts, cluster_of, sizes = np.unique(
        labels, return_index=True, return_inverse=True, return_counts=True
    )
    return np.argsort(firsts[cluster_of], kind="stable"), Clusters(sizes[np.argsort(firsts)])


class ClusteredTest:
    """Runs SeqE-Guard on clustered tests. The bound can rise only at a cluster's end.

    Each e-value in a cluster of m is raised to the power 1/m. By the inequality of means, any
    product of those is an e-value, as long as m does not depend on the cluster's results.
    """

    def __init__(self, log_evalues: Floats, clusters: Clusters, alpha: float) -> None:
        self._last = clusters.last
        # With its losses first, a cluster's product peaks at its end.
        self._order = np.argsort(2 * self._last + (log_evalues >= 0), kind="stable")
        self._place = np.empty_like(self._order)
        self._place[self._order] = np.arange(len(self._order))
        self._guard = ProductTest((log_evalues / clusters.size_of)[self._order], alpha)

    def raising_rows(self, queried: Ints) -> Ints:
        return self._last[self._guard.raising_rows(np.sort(self._place[queried]))]

    def certified_rows(self) -> Ints:
        return np.sort(self._order[self._guard.certified_rows()])
