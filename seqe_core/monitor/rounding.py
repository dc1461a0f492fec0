"""Follows `find_grid` value by value, since a change of grid makes `analyze` revise the past."""

from array import array
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from seqe_core.checks.precision import (
    FEWEST_GAPS,
    GAP_SLACK,
    MOST_DECIMALS,
    WIDEST_GAP,
    Grid,
    decimal_step,
    has_decimals,
)
from seqe_core.errors import InputError
from seqe_core.stats.arrays import Floats

_FINEST_STEP = 10.0**-MOST_DECIMALS


class _Gaps(NamedTuple):
    """The sums that `find_grid` takes over the gaps between values, to find a step of 1/B."""

    smallest: float
    n_near: int = 0
    n_uneven: int = 0
    length: float = 0.0
    n_steps: float = 0.0

    @classmethod
    def between(cls, ascending: Floats) -> "_Gaps":
        gaps = np.diff(ascending)
        smallest = float(gaps.min(initial=np.inf))
        return cls(smallest).counting(gaps, 1) if smallest >= _FINEST_STEP else cls(smallest)

    def counting(self, gaps: Floats, sign: int) -> "_Gaps":
        near = gaps[gaps < WIDEST_GAP * self.smallest]
        multiples = near / self.smallest
        whole = multiples.round()
        return _Gaps(
            self.smallest,
            self.n_near + sign * len(near),
            self.n_uneven + sign * int(np.count_nonzero(np.abs(multiples - whole) > GAP_SLACK)),
            self.length + sign * float(near.sum()),
            self.n_steps + sign * float(whole.sum()),
        )

    @property
    def step(self) -> float:
        if self.n_near < FEWEST_GAPS or self.n_uneven:
            return 0.0
        return float(f"{self.length / self.n_steps:.6g}")


class RoundingWatch:
    """Keeps the correction that held at the start, and refuses a value that would change it.

    Full precision soon rules out every grid for good, and then nothing is left to watch.
    """

    def __init__(self, pvalues: Floats, correction: Grid | None, said_rounded: bool) -> None:
        self._correction, self._said_rounded = correction, said_rounded
        self._has_zeros = bool((pvalues == 0).any())
        self._has_inner = bool(((pvalues > 0) & (pvalues < 1)).any())
        step = decimal_step(pvalues)
        self._decimals = round(-np.log10(step)) if step else MOST_DECIMALS + 1
        distinct = np.unique(pvalues)
        self._gaps = _Gaps.between(distinct)
        self._distinct = array("d", distinct.tobytes() if self._may_be_even else b"")

    @property
    def _may_be_even(self) -> bool:
        return self._gaps.smallest >= _FINEST_STEP

    def admit(self, p: float) -> float:
        """Record `p` and return the value to test, or raise and record nothing."""
        if self._may_be_even or self._decimals <= MOST_DECIMALS:
            self._record(p)
        if self._correction:
            return float(self._correction.raised(np.array([p]))[0])
        return p

    def _record(self, p: float) -> None:
        place, gaps = bisect_left(self._distinct, p), self._gaps
        if place < len(self._distinct) and self._distinct[place] == p:
            return
        if self._may_be_even:
            gaps = self._gaps_with(p, place)
        decimals = self._decimals
        while decimals <= MOST_DECIMALS and not has_decimals(np.array(p), decimals):
            decimals += 1
        has_zeros, has_inner = self._has_zeros or p == 0, self._has_inner or 0 < p < 1

        step = 0.0
        if has_inner and (has_zeros or self._said_rounded):
            decimal_step = 10.0**-decimals if decimals <= MOST_DECIMALS else 0.0
            step = max(decimal_step, gaps.step if has_zeros else 0.0)
        if step != (self._correction.step if self._correction else 0.0):
            raise self._refusal(p, step)

        self._gaps, self._decimals = gaps, decimals
        self._has_zeros, self._has_inner = has_zeros, has_inner
        if self._may_be_even:
            self._distinct.insert(place, p)
        else:
            del self._distinct[:]

    def _gaps_with(self, p: float, place: int) -> _Gaps:
        left, right = self._distinct[max(place - 1, 0) : place], self._distinct[place : place + 1]
        new = np.diff([*left, p, *right])
        if new.min(initial=np.inf) < self._gaps.smallest:  # rare: the unit of all sums changes
            return _Gaps.between(np.insert(np.array(self._distinct), place, p))
        return self._gaps.counting(np.diff([*left, *right]), -1).counting(new, 1)

    def _refusal(self, p: float, step: float) -> InputError:
        if self._correction:
            then = f"correct them by {step:g} instead" if step else "no longer correct them"
            cause = (
                f"The p-values so far are rounded, and were tested as {self._correction.step:g} "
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
