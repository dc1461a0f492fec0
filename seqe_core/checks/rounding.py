"""Finds out how a stream's p-values were rounded, and what that means for a claim."""

from collections.abc import Callable
from dataclasses import dataclass

from seqe_core.base.notice import Notice
from seqe_core.checks.precision import Grid, check_step, correction_notice, find_grid
from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stats.inputs import MethodInputs
from seqe_core.stats.rounding import Correction
from seqe_core.stream import Stream


@dataclass(frozen=True, eq=False)
class Rounding:
    """How the values of one stream were written."""

    stream: Stream
    grid: Grid | None

    def weakness(self, grid_setting: str | None) -> Floats:
        """Return the score by which to rank a finished table, for tested values to ascend."""
        return self.stream.weakness

    def correction(self, grid_setting: str | None) -> Correction | None:
        """Return the correction to apply, given what `Settings.grid` says about the values."""
        if self.grid and (self.grid.has_zeros or grid_setting == "rounded"):
            return Correction(self.grid.step)
        return None

    def notices(
        self,
        grid_setting: str | None,
        inputs: Callable[[], MethodInputs],
        bounds: Callable[[MethodInputs], Ints],
    ) -> list[Notice]:
        """Say what the rounding means for a claim.

        `inputs` gives what the claim's methods read, and `bounds` gives their true discoveries
        for the sets in question, the discoveries first. Both are called only where needed.
        """
        if self.grid is None or self.grid.has_zeros:
            return []
        if grid_setting == "rounded":
            return [correction_notice(self.grid, "you said that they are rounded")]
        notice = check_step(self.grid, inputs(), bounds)
        return [notice] if notice else []


def find_rounding(stream: Stream) -> Rounding:
    """Look at how the values of `stream` were written. Do this once for each stream."""
    return Rounding(stream, find_grid(stream))
