"""Checks what the arms' own numbers show, which a p-value would hide."""

import numpy as np

from seqe_core.base.notice import Notice
from seqe_core.checks.measures import clear_correlation, ranks
from seqe_core.io.extract.computed.arm_tests import Summaries
from seqe_core.io.extract.computed.labels import combined
from seqe_core.io.options import ReadOptions
from seqe_core.stats.arrays import Floats, Ints

_SMALL_ARM = 30
_UNEQUAL = 1.2
_OBSERVATIONS_PER_SKEW = 355
"""A mean is near enough to normal from so many observations times the squared skewness."""


def check_arms(
    control: Summaries, variant: Summaries, pvalues: Floats, experiments: Ints, options: ReadOptions
) -> tuple[Notice, ...]:
    """Check the last look at each test. All arguments have one entry for each test."""
    known = np.flatnonzero(~np.isnan(pvalues))
    if not len(known):
        return ()
    control, variant = control.at(known), variant.at(known)
    is_watched = options.peeked or options.looks
    found = {
        _STOPPED_EARLY: not is_watched and winners_are_small(variant.trials, pvalues[known]),
        _SHARED_CONTROL: _repeats(control, experiments[known])
        > _repeats(variant, experiments[known]) + 0.3,
        _SKEWED: variant.variances is not None and _is_far_from_normal(control, variant, options),
    }
    return tuple(notice for notice, is_seen in found.items() if is_seen)


def winners_are_small(sizes: Floats, pvalues: Floats) -> bool:
    """Tell whether the narrow wins have the fewer trials. Without early stopping they have more."""
    close = pvalues > 0.005
    is_win = (pvalues[close] <= 0.06).astype(np.float64)
    return bool(is_win.sum() >= 5 and clear_correlation(ranks(sizes[close]), is_win, 0.1) < 0)


def _repeats(arms: Summaries, experiments: Ints) -> float:
    """Measure the share of experiments whose arm has the very numbers of an earlier one's."""
    numbers = combined(np.unique(arms.trials, return_inverse=True)[1], arms.totals)
    n_arms = int(combined(numbers, experiments).max()) + 1
    return (n_arms - int(numbers.max()) - 1) / (n_arms + 10)


def _is_far_from_normal(control: Summaries, variant: Summaries, options: ReadOptions) -> bool:
    """Judge the skew of a difference of means, which cancels out only between equal arms."""
    assert control.variances is not None and variant.variances is not None
    small, large = np.sort([control.trials, variant.trials], axis=0)
    is_larger = control.trials > variant.trials
    variances = np.where(is_larger, control.variances, variant.variances)
    means = np.where(is_larger, control.means, variant.means)
    with np.errstate(divide="ignore", invalid="ignore"):
        # Amounts that vary more than their mean are skewed: by twice that ratio, if like a gamma.
        variation = np.where(means > 0, np.sqrt(variances) / means, 0)
        skew = 2 * variation * (1 - small / large)
    is_skewed = (large > _UNEQUAL * small) & (variation > 1)
    is_rough = is_skewed & (small < _OBSERVATIONS_PER_SKEW * skew**2)
    if options.peeked:
        is_rough |= (small < _SMALL_ARM) | ((variation > 2) & (small < 100 * variation))
    return bool(is_rough.mean() > 0.05) and not np.mean(means < 0) > 0.05


_STOPPED_EARLY = Notice(
    "repeated-looks",
    "The winners seem to have been stopped early",
    "The significant tests have fewer trials than the others. If a test was stopped because it "
    "looked good, its p-value is not valid.",
    "caution",
    "no test was stopped because of how it looked",
)
_SHARED_CONTROL = Notice(
    "dependent",
    "Several experiments have the same control",
    "Their controls have the very same numbers, so these tests share their luck.",
    "caution",
    "the tests are independent",
)
_SKEWED = Notice(
    "not-normal",
    "The means may be far from normal",
    "The test takes means to be normal. For skewed amounts such as revenue, in small or unequal "
    "arms, it then finds effects that are not there. Cap or log the amounts, or use equal arms.",
    "caution",
    "the mean of each arm is roughly normal",
)
