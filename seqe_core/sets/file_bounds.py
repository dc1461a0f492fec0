"""Holds the bounds for all the sets of a file."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seqe_core.sets.gmt import SetsFile
from seqe_core.sets.matching import Matching
from seqe_core.stats.arrays import Ints, fdp_upper_bound


@dataclass(frozen=True, eq=False)
class FileBounds:
    """The claim about each set of a file, in the file's order. They all hold together."""

    sets: SetsFile
    matching: Matching
    discoveries_only: bool
    sizes: Ints
    true_discoveries: Ints

    def unknown_ids(self, name: str) -> list[str]:
        """List the IDs of a set that stand for no test."""
        return [each for each in self.sets.members[name] if each not in self.matching.places]

    @property
    def n_ids(self) -> int:
        """The number of different IDs in all the sets."""
        return len(set().union(*self.sets.members.values()))

    @property
    def table(self) -> pd.DataFrame:
        """One row for each set, as `seqe explore --out` writes it."""
        members = self.sets.members
        return pd.DataFrame(
            {
                "set": list(members),
                "n_ids": [len(ids) for ids in members.values()],
                "n_unknown": [len(self.unknown_ids(name)) for name in members],
                "size": self.sizes,
                "true_discoveries": self.true_discoveries,
                "fdp_bound": fdp_upper_bound(self.true_discoveries, self.sizes),
            }
        )

    @property
    def ranking(self) -> Ints:
        """The sets' numbers, by the share that is guaranteed to be real and then by its count."""
        true = self.true_discoveries
        return np.lexsort((-true, -true / np.maximum(self.sizes, 1)))
