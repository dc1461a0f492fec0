"""Holds everything that a bounding method may read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from seqe_core.base.progress import Progress, no_progress
from seqe_core.stats.arrays import Bools, Floats, Ints
from seqe_core.stats.clusters import Clusters
from seqe_core.stats.guarded import Promise

if TYPE_CHECKING:  # only measurements need wait for this import
    from seqe_core.stats.calibration.shuffles import Shuffles


@dataclass(frozen=True)
class MethodInputs:
    """The tests, what the rule made of them, and the settings."""

    values: Floats
    """P-values in test order, or e-values if `are_evalues`."""
    thresholds: Floats
    selected: Bools
    threshold_cap: float
    alpha: float = 0.1
    a: float = 3.0
    adaptive_lambda: float = 0.5
    signal: float = 3.0
    prior_share: float | None = None
    are_evalues: bool = False
    progress: Progress = no_progress
    total_tests: int | None = None
    clusters: Clusters | None = None
    fixed_in_advance: bool = True
    """Each threshold was known before its test, so that it can be bet on."""
    finished: bool = False
    """The table will not grow, and its order may not be relied on."""
    places: Ints | None = None
    """For a ranked table: each test's place in the order of `clusters` and `given_evalues`."""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    """Every field of `Settings` by name, so that a new parameter needs no field here."""
    shuffles: "Shuffles | None" = None
    """The measurements behind the p-values, if the tests were computed from any."""
    promise: Promise | None = None
    """What the rule promises, if it is `guarded`."""
    given_evalues: Floats | None = None
    """The user's own e-values beside the p-values, in the order in which the tests were run."""
