"""What a column can hold."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from seqe_core.stats.arrays import Bools, Floats
from seqe_core.stats.special import ndtr


@dataclass(frozen=True)
class Kind:
    label: str
    low: float
    high: float
    rule: str
    stream_kind: str = "p"
    to_pvalues: Callable[[Floats], Floats] | None = None
    """For a kind that is another way to write p-values."""
    no_evidence: float | None = None
    """The weakest value, for which "n.s." stands. None if the kind admits no limits."""
    weaker: Literal["above", "below", "nearer"] = "nearer"
    """Where the values weaker than a given one lie; "nearer" means nearer to 0."""

    def out_of_range(self, values: Floats) -> Bools:
        return (values < self.low) | (values > self.high)

    def says_weaker(self, values: Floats, below: Bools, above: Bools) -> Bools:
        """Which limits leave room for no evidence at all, as ">0.05" does for a p-value."""
        if self.weaker == "nearer":
            return (below & (values >= 0)) | (above & (values <= 0))
        return above if self.weaker == "above" else below


def _from_log10(values: Floats) -> Floats:
    return 10.0 ** -np.abs(values)


def _from_ln(values: Floats) -> Floats:
    return np.exp(-np.abs(values))


def _from_complement(values: Floats) -> Floats:
    # The difference has 15 good decimals: 1 − 0.95 must not come out above 0.05.
    pvalues = 1 - values
    return np.where(pvalues > 1e-12, np.round(pvalues, 15), pvalues)


def _from_z(values: Floats) -> Floats:
    return 2 * ndtr(-np.abs(values))


_INF = np.inf
KINDS = {
    "p": Kind("p-values", 0, 1, "a p-value lies between 0 and 1", "p", None, 1, "above"),
    "neglog10": Kind(
        "−log10 p-values", 0, _INF, "−log10 p cannot be negative", "p", _from_log10, 0, "below"
    ),
    "log10": Kind(
        "log10 p-values", -_INF, 0, "log10 p cannot be positive", "p", _from_log10, 0, "above"
    ),
    "negln": Kind("−ln p-values", 0, _INF, "−ln p cannot be negative", "p", _from_ln, 0, "below"),
    "ln": Kind("ln p-values", -_INF, 0, "ln p cannot be positive", "p", _from_ln, 0, "above"),
    "one-minus-p": Kind(
        "values of 1 − p", 0, 1, "1 − p lies between 0 and 1", "p", _from_complement, 0, "below"
    ),
    "z": Kind("z-scores (two-sided)", -_INF, _INF, "", "p", _from_z, 0, "nearer"),
    "e": Kind("e-values", 0, _INF, "an e-value cannot be negative", "e", None, 0, "below"),
    "knockoff": Kind("knockoff statistics", -_INF, _INF, "", "knockoff"),
}
COMPUTED_KINDS = {
    "t": "t statistics",
    "estimate": "estimates with standard errors or intervals",
    "ab": "A/B counts or means",
    "measurements": "measurements in two groups of samples",
}
"""The kinds of input from which tests are computed."""
