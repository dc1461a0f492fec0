"""What a column can hold."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from seqe_core.stats.arrays import Bools, Floats


@dataclass(frozen=True)
class Kind:
    label: str
    low: float
    high: float
    rule: str
    stream_kind: str = "p"
    to_pvalues: Callable[[Floats], Floats] | None = None
    """For a kind that is another way to write p-values."""

    def out_of_range(self, values: Floats) -> Bools:
        return (values < self.low) | (values > self.high)


def _from_log10(values: Floats) -> Floats:
    return 10.0 ** -np.abs(values)


KINDS = {
    "p": Kind("p-values", 0, 1, "a p-value lies between 0 and 1"),
    "neglog10": Kind(
        "−log10 p-values", 0, np.inf, "−log10 p cannot be negative", to_pvalues=_from_log10
    ),
    "log10": Kind(
        "log10 p-values", -np.inf, 0, "log10 p cannot be positive", to_pvalues=_from_log10
    ),
    "e": Kind("e-values", 0, np.inf, "an e-value cannot be negative", "e"),
    "knockoff": Kind("knockoff statistics", -np.inf, np.inf, "", "knockoff"),
}
