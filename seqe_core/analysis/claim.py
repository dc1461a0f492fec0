"""The statement that a set of tests holds at least so many real effects."""

from dataclasses import dataclass

from seqe_core.verdict import Judgement


@dataclass(frozen=True)
class Claim:
    """State that at least `true_discoveries` of a set of `size` hypotheses are real.

    Attributes
    ----------
    size
        The number of hypotheses in the set.
    true_discoveries
        The lower bound on the real effects among them.

    Examples
    --------
    >>> from seqe_core import Claim
    >>> Claim(size=200, true_discoveries=150).fdp_bound
    0.25
    """

    size: int
    true_discoveries: int

    @property
    def fdp_bound(self) -> float | None:
        """The largest share of the set that may be false, or None for an empty set."""
        return (self.size - self.true_discoveries) / self.size if self.size else None

    def summary(self) -> dict[str, float | None]:
        """Give the bound and the false share as they stand in JSON output."""
        return {"true_discoveries": self.true_discoveries, "fdp_bound": self.fdp_bound}


@dataclass(frozen=True)
class Fallback:
    """What is left of a conditional claim if its order or its independence is not granted."""

    true_discoveries: int
    any_order: bool
    any_dependence: bool
    judgement: Judgement
    """The doubts that remain."""
    shared_samples: bool = False
    """It answers a doubt about independence by allowing for positive dependence."""
