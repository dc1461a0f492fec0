"""Describes the two groups of samples that a table of measurements compares."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from seqe_core.base.text import quoted
from seqe_core.stats.arrays import Bools

if TYPE_CHECKING:  # only measurements need wait for this import
    from seqe_core.stats.calibration.shuffles import Shuffles


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """Two groups of samples, with the measurements whose labels can be shuffled."""

    groups: tuple[str, str]
    """An effect is the second group's mean minus the first's."""
    sizes: Mapping[str, int]
    """The number of samples in every group that was found. Averaged repeats count as one."""
    origin: str
    """Where the groups come from, to follow the word "by"."""
    block_columns: tuple[str, ...]
    shuffles: "Shuffles"
    is_coarse: Bools
    """For each row of the source: it has so many equal values that its p-value is one of few."""
    subject_columns: tuple[str, ...] = ()
    """The columns by which repeats were averaged."""
    roles: Mapping[str, str] = field(default_factory=dict)
    """What each column that some samples have in common was used as. Empty for nothing."""
    unused: tuple[str, ...] = ()
    """Those without a role that raise no doubt."""
    is_relative: bool = False
    """Each sample was scaled by its typical feature, from which a real effect thus differs."""

    @property
    def label(self) -> str:
        """The two groups with their sizes, in words."""
        return " and ".join(f"{quoted(name)} ({self.sizes[name]:,})" for name in self.groups)

    def summary(self) -> dict[str, object]:
        """Give the groups and the shuffles as they stand in JSON output."""
        return {
            "groups": {name: self.sizes[name] for name in self.groups},
            "block_columns": list(self.block_columns),
            "subject_columns": list(self.subject_columns),
            "shuffles": self.shuffles.n_labellings,
            "exhaustive": self.shuffles.is_exhaustive,
            "seed": self.shuffles.seed,
        }
