"""Reads from a column's digits how its p-values were rounded.

A `Tally` keeps the few facts about a column that decide this. Its size is bounded, and it can
take one more value at a time, so a monitor comes to the same conclusion as an analysis does.
"""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from seqe_core.checks.rounding_counts import find_permutations
from seqe_core.stats.arrays import Floats
from seqe_core.stats.rounding import (
    DECADE_STARTS,
    N_DECADES,
    NO_CORRECTION,
    Correction,
    decades_of,
    has_decimals,
)

MOST_DECIMALS = 6
"""The finest decimal grid whose values are raised by a whole step."""
# A fifth digit moves the count below any cut by under 0.1 standard deviations in 20 million tests.
_MOST_CORRECTED_DIGITS = 4
_MOST_MIXED_DECIMALS = 5
_SINGLE_DIGITS = 6  # as many as single precision keeps
_MANY = 13  # stands for any number of digits beyond 12
_QUICK_LOOK = 64
_SMALLEST_KEPT = 200
# A short list of round numbers may have been typed, or be exact, so a pattern needs this many
# distinct values. Each of the telling ones would fit it by chance once in ten times.
_FEWEST_VALUES, _FEWEST_TELLING = 15, 5
# Coarser even steps may come from rounding as well, as to the nearest 0.005.
_FEWEST_CERTAIN_PERMUTATIONS = 2001
_ASCENDING_STARTS = DECADE_STARTS[::-1].tolist()


def _fit(values: Floats, decade: int, digits: int) -> bool:
    """Tell whether all `values`, which lie in one decade, have at most this many digits."""
    fits = has_decimals(values, decade + min(digits, _SINGLE_DIGITS))
    if digits > _SINGLE_DIGITS:
        scaled = values * 10.0 ** (decade + digits)
        fits |= np.abs(scaled - scaled.round()) <= 1e-15 * scaled
    return bool(fits.all())


def _digits_needed(values: Floats, decade: int, at_least: int) -> int:
    for digits in range(max(at_least, 1), _MANY):
        if _fit(values[:_QUICK_LOOK], decade, digits) and _fit(values, decade, digits):
            return digits
    return _MANY


def _lowest_distinct(known: tuple[float, ...], values: Floats, most: int) -> tuple[float, ...]:
    return tuple(sorted({*known, *np.unique(values)[:most].tolist()})[:most])


@dataclass(frozen=True)
class Tally:
    """What the values seen so far show about their rounding."""

    has_zeros: bool = False
    digits: tuple[int, ...] = (0,) * N_DECADES
    """For each decade, the most significant digits that a value has; 0 if it has no value."""
    examples: tuple[tuple[float, ...], ...] = ((),) * N_DECADES
    """For each decade, distinct values: all of them, or enough."""
    smallest: tuple[float, ...] = ()
    """The smallest distinct values between 0 and 1, in ascending order."""

    def including(self, pvalues: Floats) -> "Tally":
        """Return the tally with these values added."""
        digits, examples, parts = list(self.digits), list(self.examples), []
        rest = pvalues[(pvalues > 0) & (pvalues < 1)]
        for decade, start in enumerate(DECADE_STARTS):
            if not len(rest):
                break
            is_inside = rest >= start
            if not is_inside.any():
                continue
            part, rest = rest[is_inside], rest[~is_inside]
            parts.append(part)
            digits[decade] = _digits_needed(part, decade, digits[decade])
            for some in (part[:_QUICK_LOOK], part):
                if len(examples[decade]) < _FEWEST_VALUES:
                    examples[decade] = _lowest_distinct(examples[decade], some, _FEWEST_VALUES)
        smallest = self.smallest
        for part in (rest, *reversed(parts)):
            if len(part) and (len(smallest) < _SMALLEST_KEPT or part.min() < smallest[-1]):
                smallest = _lowest_distinct(smallest, part, _SMALLEST_KEPT)
        has_zeros = self.has_zeros or bool((pvalues == 0).any())
        return Tally(has_zeros, tuple(digits), tuple(examples), smallest)

    def is_changed_by(self, p: float) -> bool:
        """Tell whether `including` would add anything. This is quick, and seldom true."""
        if p in (0, 1):
            return p == 0 and not self.has_zeros
        place = bisect_left(self.smallest, p)
        if place < _SMALLEST_KEPT:
            return self.smallest[place : place + 1] != (p,)
        decade = N_DECADES - bisect_right(_ASCENDING_STARTS, p)
        if decade == N_DECADES:
            return False
        examples, digits = self.examples[decade], self.digits[decade]
        if len(examples) < _FEWEST_VALUES:
            return p not in examples
        if digits == _MANY or round(p, decade + digits) == p:
            return False
        return not _fit(np.array([p]), decade, digits)

    def _decimals_in(self, decades: range) -> int:
        return max(
            (decade + self.digits[decade] for decade in decades if self.digits[decade]), default=0
        )

    def _count_in(self, decades: range) -> int:
        return sum(len(self.examples[decade]) for decade in decades)

    @cached_property
    def decimals(self) -> int:
        """The most decimals that a value has, or a number beyond any that is corrected."""
        if self.smallest and self.smallest[0] < DECADE_STARTS[-1]:
            return N_DECADES + _MANY
        return self._decimals_in(range(N_DECADES))

    @property
    def needs_no_correction(self) -> bool:
        """Whatever values are added, there is nothing to correct unless one of them is 0."""
        return self.decimals > MOST_DECIMALS and self._decimals_in(range(2)) > _MOST_MIXED_DECIMALS

    @property
    def decimal_step(self) -> float:
        """The step of the decimal grid on which all values lie, or 0 if there is none."""
        if not 0 < self.decimals <= MOST_DECIMALS:
            return 0.0
        # With significant digits, the smallest value has the most decimals without any grid.
        digits = self._significant_digits()
        last = int(decades_of(np.array(self.smallest[:1]))[0])
        return 0.0 if digits and last + digits <= self.decimals else 10.0**-self.decimals

    def _significant_digits(self) -> int:
        """Return the few digits to which all values are written, or 0."""
        digits = max(self.digits)
        shorter = range(min(self.decimals - digits, N_DECADES))
        is_shown = (
            self._count_in(range(N_DECADES)) >= _FEWEST_VALUES
            and self._count_in(shorter) >= _FEWEST_TELLING
        )
        return digits if is_shown and digits <= _MOST_CORRECTED_DIGITS else 0

    def _mixed(self) -> Correction | None:
        """Recognise a fixed number of decimals in the large values, and more in the small."""
        decimals = self._decimals_in(range(2))
        if not 1 < decimals <= min(_MOST_MIXED_DECIMALS, self.decimals - 1):
            return None
        n_fixed = next(
            (decade for decade in range(decimals) if decade + self.digits[decade] > decimals),
            decimals,
        )
        # Significant digits would have given the smaller of these values more decimals.
        most = max(self.digits[:n_fixed])
        spare_digits = sum(
            max(decade + most - decimals, 0) * len(self.examples[decade])
            for decade in range(n_fixed)
        )
        n_values = self._count_in(range(n_fixed))
        if self.has_zeros:
            # With no small value to tell decimals from digits, a zero gets the safer reading.
            is_open = n_fixed == most == decimals
            is_shown = n_values >= _FEWEST_TELLING and (spare_digits >= 2 or is_open)
        else:
            is_shown = n_values >= _FEWEST_VALUES and spare_digits >= _FEWEST_TELLING
        if not is_shown:
            return None

        half_unit, small = 10.0**-decimals / 2, range(n_fixed, N_DECADES)
        digits = max(self.digits[n_fixed:])
        if digits > _MOST_CORRECTED_DIGITS or self._count_in(small) < _FEWEST_TELLING:
            digits = 0
        # If the values just below one unit keep their digits, then none was rounded to 0.
        rounds_to_zero = self.has_zeros and not self._count_in(range(n_fixed, decimals + 1))
        return Correction(
            margins=(half_unit,) * n_fixed + _half_units(digits)[n_fixed:],
            zero=half_unit if rounds_to_zero else 0.0,
        )

    def _margins(self) -> Correction:
        if mixed := self._mixed():
            return mixed
        if digits := self._significant_digits():
            return Correction(margins=_half_units(digits))
        # Zeros in a grid that is too fine for a step, unless the digits merely run out there.
        is_fine_grid = MOST_DECIMALS < self.decimals < _MANY and self._has_spare_digits()
        if self.has_zeros and is_fine_grid:
            return Correction(zero=10.0**-self.decimals)
        return NO_CORRECTION

    def _has_spare_digits(self) -> bool:
        """Tell whether the small values have fewer significant digits than the large ones."""
        most = max(self.digits)
        below = range(self.decimals - most + 1, N_DECADES)
        return self._count_in(below) >= _FEWEST_TELLING

    def _permutations(self) -> tuple[int, int]:
        if not self.has_zeros or len(self.smallest) < _FEWEST_VALUES:
            return 0, 0
        values = np.array(self.smallest)
        decimals = np.minimum(decades_of(values) + max(self.digits), self.decimals)
        return find_permutations(values, decimals)

    def correction(self, *, said_rounded: bool, said_exact: bool = False) -> Correction:
        """Return what the digits call for.

        A grid without zeros may be exact, so it is corrected only if it is `said_rounded`.
        Values that are `said_exact` are left alone, unless a zero shows that they are not.
        """
        if not self.has_zeros and (said_exact or self.needs_no_correction):
            return NO_CORRECTION
        correction = self._margins()
        step = self.decimal_step if self.has_zeros or said_rounded else 0.0
        draws, stride = self._permutations()
        if draws and stride / draws > step:
            step = float(f"{stride / draws:.6g}")
            if draws >= _FEWEST_CERTAIN_PERMUTATIONS:
                correction = replace(correction, permutations=draws)
        if not step:
            return correction
        # The step covers a last digit that is no coarser.
        margins = tuple(margin if margin > 0.51 * step else 0.0 for margin in correction.margins)
        zero = correction.zero if correction.zero > step else 0.0
        return replace(correction, step=step, margins=margins if any(margins) else (), zero=zero)


def _half_units(digits: int) -> tuple[float, ...]:
    return tuple(10.0 ** -(decade + digits) / 2 if digits else 0.0 for decade in range(N_DECADES))


def tally_digits(pvalues: Floats) -> Tally:
    """Tally a column. Of a precise one without zeros, the first values are enough."""
    first = Tally().including(pvalues[:_QUICK_LOOK])
    if first.needs_no_correction and pvalues.min() > 0:
        return first
    return first.including(pvalues[_QUICK_LOOK:])
