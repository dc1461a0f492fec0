"""Notices when a new p-value changes how `analyze` would correct all of them for rounding."""

import numpy as np

from seqe_core.checks.rounding_digits import Tally
from seqe_core.errors import InputError
from seqe_core.stats.arrays import Floats
from seqe_core.stats.rounding import Correction

_NO_ROW = np.zeros(1, dtype=np.int64)


class RoundingWatch:
    """Keeps the tally of digits that `analyze` would take, and the correction that follows."""

    def __init__(
        self,
        pvalues: Floats,
        correction: Correction | None,
        said_rounded: bool,
        said_exact: bool = False,
    ) -> None:
        self._said_rounded, self._said_exact = said_rounded, said_exact
        self._tally = Tally().including(pvalues)
        self._from_digits = self._correction_for(self._tally)
        self._correction = correction

    def _correction_for(self, tally: Tally) -> Correction:
        return tally.correction(said_rounded=self._said_rounded, said_exact=self._said_exact)

    def admit(self, p: float) -> float | None:
        """Record `p`, and return the value to test, or None if all tests must be analysed anew.

        Raises an `InputError`, and records nothing, if `p` would change the step of a grid.
        """
        before = self._tally
        if before.is_changed_by(p):
            tally = before.including(np.array([p]))
            correction = self._correction_for(tally)
            if correction.step != self._from_digits.step:
                raise self._refusal(p, correction.step)
            self._tally = tally
            if correction != self._from_digits:
                return None
        # What a doubtful zero is tested as depends on the zeros and the smallest other value.
        allows_for_zeros = self._said_rounded and self._tally.has_zeros
        if allows_for_zeros and not self._from_digits.step and p < min(before.smallest, default=1):
            return None
        if self._correction:
            return float(self._correction.raised(np.array([p]), _NO_ROW)[0])
        return p

    def _refusal(self, p: float, step: float) -> InputError:
        if self._from_digits.step:
            then = f"correct them by {step:g} instead" if step else "no longer correct them"
            cause = (
                f"The p-values so far are rounded, and were tested as {self._from_digits.step:g} "
                f"larger. With {p!r} among them, analyze would {then}."
            )
        else:
            sign = "you said that they are rounded" if self._said_rounded else "one is exactly 0"
            cause = (
                f"With {p!r}, the p-values look rounded: all are multiples of {step:g}, and "
                f"{sign}. So analyze would test each as {step:g} larger, the earlier ones too."
            )
        return InputError(
            f"{cause} A monitor cannot revise the past. Do not leave the test out: analyze all "
            "p-values, with full precision if you can, and go on with Monitor.from_result."
        )
