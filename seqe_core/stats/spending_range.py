"""The p-values on which SAFFRON and ADDIS spend their error budget."""

from dataclasses import dataclass

from seqe_core.stats.arrays import Bools, Floats


@dataclass(frozen=True)
class SpendingRange:
    """An adaptive rule pays for a test only if its p-value lies in (`candidate`, `discard`]."""

    candidate: float
    """λ. Only a p-value up to it can be a discovery, so it is also the highest threshold."""
    discard: float
    """τ. A p-value above it is ignored."""

    @property
    def width(self) -> float:
        """The chance that a uniform p-value lies in the range."""
        return self.discard - self.candidate

    def contains(self, pvalues: Floats) -> Bools:
        """Say for each p-value whether the rule pays for it."""
        return (pvalues > self.candidate) & (pvalues <= self.discard)


SAFFRON = SpendingRange(candidate=0.5, discard=1.0)
ADDIS = SpendingRange(candidate=0.25, discard=0.5)
