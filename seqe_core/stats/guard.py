"""SeqE-Guard (Fischer and Ramdas): closed testing with products of sequential e-values.

Products are kept as logarithms, each split into a coarse part on a binary grid, whose sums are
exact, and a tiny remainder. A product that equals 1/α is therefore still recognised after
millions of steps.
"""

import math
from collections.abc import Iterable
from heapq import heappop, heappush, heappushpop
from itertools import count
from typing import Protocol, TypeVar

import numpy as np

from seqe_core.base.keywords import suggests_keywords
from seqe_core.errors import require_number
from seqe_core.stats.arrays import Bools, Floats, Ints, running_count

_TIE_TOLERANCE = 1e-12
_GRID_SHIFT = 1.5 * 2.0**28  # adding and subtracting it rounds to a multiple of 2^-24
_QUERIES_PER_BATCH = 8192

_Number = TypeVar("_Number", float, Floats)


def _split(value: _Number) -> tuple[_Number, _Number]:
    coarse = value + _GRID_SHIFT - _GRID_SHIFT
    return coarse, value - coarse


def log_target(alpha: float) -> float:
    """Return the log product from which on an intersection hypothesis counts as rejected."""
    return -math.log(alpha) - _TIE_TOLERANCE


class ClosedTest(Protocol):
    """Bounds the real effects in any sets of tests, all at once. Rows count from 0."""

    def raising_rows(self, queried: Ints) -> Ints:
        """Return the rows at which the bound on the ascending `queried` reaches 1, 2, and so on."""
        ...

    def certified_rows(self) -> Ints:
        """Return the rows that get a bound of 1 when queried alone."""
        ...


def true_discovery_bounds(test: ClosedTest, queried: Bools) -> Ints:
    """Return after each test the lower bound on the real effects among the rows queried so far."""
    return running_count(test.raising_rows(np.flatnonzero(queried)), len(queried))


class ProductTest:
    """Runs SeqE-Guard on a whole array of log e-values."""

    def __init__(self, log_evalues: Floats, alpha: float) -> None:
        self._log_evalues = log_evalues
        self._target = log_target(alpha)
        # After an e-value of 0 only infinite ones can count.
        zeros = log_evalues == -np.inf
        self._n_live = int(zeros.argmax()) if zeros.any() else len(log_evalues)
        # An e-value below 1 joins the product whether it is queried or not, and never leaves.
        self._losses = _split(np.minimum(log_evalues[: self._n_live], 0.0))

    def raising_rows(self, queried: Ints) -> Ints:
        values = self._log_evalues[queried]
        raises = values == np.inf
        open_cases = np.flatnonzero((values > 0) & ~raises & (queried < self._n_live))
        if len(open_cases):
            raises[open_cases] = self._walk(queried[open_cases], values[open_cases])
        return queried[raises]

    def _walk(self, rows: Ints, gains: Floats) -> Bools:
        """Say for each queried row, whose log e-value is in `gains`, if it reaches the target."""
        starts = np.concatenate([[0], rows[:-1] + 1])
        coarse_steps, fine_steps = (
            np.add.reduceat(loss[: rows[-1] + 1], starts) + gain
            for loss, gain in zip(self._losses, _split(gains), strict=True)
        )
        raises = np.ones(len(rows), dtype=bool)
        active: list[float] = []  # negated, so that the heap yields the largest
        coarse = fine = 0.0
        target, shift = self._target, _GRID_SHIFT
        for first in range(0, len(rows), _QUERIES_PER_BATCH):
            batch = slice(first, first + _QUERIES_PER_BATCH)
            for position, negated, coarse_step, fine_step in zip(
                count(first), (-gains[batch]).data, coarse_steps[batch].data, fine_steps[batch].data
            ):
                coarse += coarse_step
                fine += fine_step
                if coarse + fine >= target:
                    removed = heappushpop(active, negated)
                    on_grid = removed + shift - shift
                    coarse += on_grid
                    fine += removed - on_grid
                else:
                    heappush(active, negated)
                    raises[position] = False
            carry, fine = _split(fine)
            coarse += carry
        return raises

    def certified_rows(self) -> Ints:
        certified = self._log_evalues == np.inf
        coarse, fine = (np.cumsum(loss) for loss in self._losses)
        certified[: self._n_live] |= (
            coarse + self._log_evalues[: self._n_live] + fine >= self._target
        )
        return np.flatnonzero(certified)


def earliest_rises(several: Iterable[Ints]) -> Ints:
    """Return the rows at which the largest of several bounds rises, given those of each."""
    earliest = np.empty(0, dtype=np.int64)
    for rises in several:
        shared = min(len(earliest), len(rises))
        both = np.minimum(earliest[:shared], rises[:shared])
        earliest = np.concatenate([both, earliest[shared:], rises[shared:]])
    return earliest


def best_of_guards(components: Iterable[tuple[Floats, float]], queried: Bools) -> Ints:
    """Return the largest bound of several guards, each with its log e-values and share of α."""
    rows = np.flatnonzero(queried)
    guards = (ProductTest(log_evalues, level) for log_evalues, level in components)
    return running_count(earliest_rises(guard.raising_rows(rows) for guard in guards), len(queried))


@suggests_keywords
class SeqEGuard:
    """Bound the number of real effects among chosen tests, taking one e-value at a time.

    This is SeqE-Guard of Fischer and Ramdas. It multiplies the e-values as they come. Whenever
    the product reaches 1/`alpha`, one more of the chosen tests must be real, and the largest
    e-value leaves the product.

    Parameters
    ----------
    alpha : float, default 0.1
        The chance that the bound is ever wrong, so 0.1 means 90% confidence.

    Attributes
    ----------
    true_discoveries : int
        The current bound.
    n_tests, n_queried : int
        The number of tests seen so far, and of those that were chosen.

    See Also
    --------
    analyze : Analyse a whole list of p-values or e-values, with checks on the data.
    Monitor : Take one p-value at a time.

    Notes
    -----
    With probability at least 1 − `alpha`, every value that `update` ever returns is at most the
    number of false null hypotheses among those queried so far. That requires each e-value to
    have mean at most 1 under its null hypothesis, given all earlier data. Whether to query a
    hypothesis may be decided after seeing its e-value, but every test must be passed in.

    References
    ----------
    Fischer, L. and Ramdas, A. (2024). Admissible online closed testing must employ e-values.
    arXiv:2407.15733.

    Examples
    --------
    The product reaches 20 at the second test, and again at the fifth:

    >>> from seqe_core import SeqEGuard
    >>> guard = SeqEGuard(alpha=0.05)
    >>> [guard.update(e, queried=True) for e in (5, 4, 0.8, 0.5, 14)]
    [0, 1, 1, 1, 2]
    >>> guard.true_discoveries, guard.n_queried
    (2, 5)
    """

    def __init__(self, alpha: float = 0.1) -> None:
        require_number("alpha", alpha, 0, 1)
        self._alpha = alpha
        self._target = log_target(alpha)
        self._coarse = self._fine = 0.0
        self._active: list[tuple[float, int]] = []
        self._n_tests = self._n_queried = self._true_discoveries = 0
        self._removed: int | None = None

    def update(self, e: float, queried: bool = True) -> int:
        """Take the next test's e-value, and return the new bound.

        Parameters
        ----------
        e : float
            The e-value, from 0 to infinity.
        queried : bool, default True
            Whether this test joins the set that the bound is about.

        Returns
        -------
        int
            At least this many of the tests queried so far are real.

        Raises
        ------
        InputError
            If `e` is negative or not a number. The guard then stays as it was.
        """
        require_number("e", e, 0, math.inf, inclusive=True)
        return self.update_log(math.log(e) if e > 0 else -math.inf, queried)

    def update_log(self, log_e: float, queried: bool = True) -> int:
        """Do the same as `update`, given the natural logarithm of the e-value."""
        if math.isnan(log_e):
            require_number("log_e", log_e, -math.inf, math.inf, inclusive=True)
        self._n_tests += 1
        self._removed = None
        if not queried:
            if log_e < 0:
                self._multiply(log_e)
            return self._true_discoveries

        self._n_queried += 1
        heappush(self._active, (-log_e, self._n_tests))
        infinite = log_e == math.inf
        if not infinite:
            self._multiply(log_e)
        if infinite or self._coarse + self._fine >= self._target:
            self._true_discoveries += 1
            negated, self._removed = heappop(self._active)
            if not infinite:
                self._multiply(negated)
        return self._true_discoveries

    def _multiply(self, log_factor: float) -> None:
        if log_factor == -math.inf:
            self._coarse = -math.inf
            return
        on_grid = log_factor + self._fine + _GRID_SHIFT - _GRID_SHIFT
        self._coarse += on_grid
        self._fine += log_factor - on_grid

    @property
    def alpha(self) -> float:
        """The chance that the bound is ever wrong."""
        return self._alpha

    @property
    def n_tests(self) -> int:
        """The number of tests seen so far."""
        return self._n_tests

    @property
    def n_queried(self) -> int:
        """The number of those that were queried."""
        return self._n_queried

    @property
    def true_discoveries(self) -> int:
        """At least this many of the queried tests are real."""
        return self._true_discoveries

    @property
    def log_product(self) -> float:
        """The natural logarithm of the running product."""
        return self._coarse + self._fine

    @property
    def active(self) -> tuple[int, ...]:
        """The queried tests, counted from 1, whose e-values are still in the product."""
        return tuple(sorted(t for _, t in self._active))

    @property
    def removed(self) -> int | None:
        """The test whose e-value left the product in the latest update, if any."""
        return self._removed

    @property
    def log_useful_limit(self) -> float:
        """The log e-value from which on a queried test raises the bound and leaves at once."""
        # Rounded up, so that a value cut to this limit does reach the target.
        missing = math.nextafter(-math.log(self._alpha) - self._coarse - self._fine, math.inf)
        return max(missing, -self._active[0][0]) if self._active else missing
