"""Checks whether thresholds from a file follow the p-values that they are meant to judge.

A threshold may follow earlier results in any way. So the checks ask whether it knows more about
its own p-value than the earlier rows could have told it.
"""

import numpy as np

from seqe_core.checks.measures import clear_correlation, ranks
from seqe_core.stats.arrays import Bools, Floats, Ints
from seqe_core.stats.special import bdtrc

_USUAL_LEVELS = np.array([0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25])
_BEYOND_CHANCE = 1e-6
_NEAR = 1.25


def sign_of_hindsight(pvalues: Floats, thresholds: Floats) -> str | None:
    """Say what shows that the thresholds were set after their tests, to follow "They"."""
    if _is_ranked_cut_off(pvalues, thresholds):
        return "are the cut-off of a ranking such as Benjamini–Hochberg's, which reads all p-values"
    if _follows_rank(pvalues, thresholds):
        return "rise and fall with their own p-values, as adjusted values and ranked cut-offs do"
    if _hugs_pvalues(pvalues, thresholds):
        return "lie just above their own p-values far more often than just below"
    n_rises, share, usual = _unearned_rises(pvalues, thresholds)
    if share >= 0.95 and _is_beyond_chance(round(share * n_rises), n_rises, usual):
        return "rise at their own discoveries, and not only after earlier ones"
    return None


def anticipate_results(pvalues: Floats, thresholds: Floats) -> bool:
    """Tell whether thresholds tend to rise at strong results, which good foresight does too."""
    n_rises, share, usual = _unearned_rises(pvalues, thresholds)
    return share > 2 * usual and _is_beyond_chance(round(share * n_rises), n_rises, usual)


def follow_own_batch(pvalues: Floats, thresholds: Floats, batches: Ints) -> bool:
    """Tell whether each batch has one threshold, which moves with that batch's own results."""
    sizes = np.bincount(batches)
    levels = np.bincount(batches, thresholds) / sizes
    if len(sizes) < 8 or sizes.mean() < 2 or not np.allclose(levels[batches], thresholds, atol=0):
        return False
    shares = np.bincount(batches, pvalues <= 0.01) / sizes
    steps = np.diff(np.log(np.maximum(levels, 1e-300)))
    return clear_correlation(ranks(steps), ranks(np.diff(shares)), 0.4) > 0


def _is_ranked_cut_off(pvalues: Floats, thresholds: Floats) -> bool:
    cut = thresholds[0]
    if np.ptp(thresholds) or float(f"{cut:.1g}") == cut:
        return False
    n_passed, n = np.count_nonzero(pvalues <= cut), len(pvalues)
    is_step = (
        n_passed > 1 and np.isclose(cut * n / n_passed, _USUAL_LEVELS, rtol=1e-4, atol=0).any()
    )
    # A round number such as 0.025 may well have been chosen beforehand.
    is_round = float(f"{1 / cut:.1g}") == 1 / cut or cut in _USUAL_LEVELS
    return not is_round and bool(is_step or cut in pvalues)


def _follows_rank(pvalues: Floats, thresholds: Floats) -> bool:
    """Test the weak results too: real effects may be foreseen, but the rank of a null cannot."""
    if len(np.unique(thresholds)) < 3:
        return False
    ascending = thresholds[np.lexsort((thresholds, pvalues))]
    if len(pvalues) >= 8 and (np.diff(ascending) >= 0).all() and len(np.unique(thresholds)) >= 5:
        return True
    weak = pvalues > 0.2
    return bool(
        clear_correlation(ranks(pvalues), ranks(thresholds), 0.9)
        or (
            weak.sum() > 20
            and clear_correlation(ranks(pvalues[weak]), ranks(thresholds[weak]), 0.5)
        )
    )


def _hugs_pvalues(pvalues: Floats, thresholds: Floats) -> bool:
    passed = np.count_nonzero((pvalues <= thresholds) & (pvalues * _NEAR > thresholds))
    missed = np.count_nonzero((pvalues > thresholds) & (pvalues <= thresholds * _NEAR))
    is_varied = len(np.unique(thresholds)) > 2 and thresholds.max() <= 1 / _NEAR
    return is_varied and _is_beyond_chance(int(passed), int(passed + missed), 0.75)


def _unearned_rises(pvalues: Floats, thresholds: Floats) -> tuple[int, float, float]:
    """Count the rises that follow no discovery, and how often they, and other rows, are hits."""
    passed: Bools = pvalues <= thresholds
    may_rise = ~passed[:-1]
    rises = may_rise & (thresholds[1:] > 1.001 * thresholds[:-1])
    if not rises.any():
        return 0, 0.0, 1.0
    # Any row would pass a higher threshold more often, so the comparison uses the same heights.
    others = np.sort(pvalues[1:][may_rise])
    usual = np.searchsorted(others, thresholds[1:][rises], side="right").mean() / len(others)
    return int(rises.sum()), float(passed[1:][rises].mean()), float(usual)


def _is_beyond_chance(n_hits: int, n: int, chance: float) -> bool:
    return n_hits > 0 and bool(bdtrc(n_hits - 1, n, chance) < _BEYOND_CHANCE)
