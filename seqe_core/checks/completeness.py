"""Is every test that was run in the file?"""

import numpy as np

from seqe_core.base.notice import Notice, Severity
from seqe_core.base.text import quoted
from seqe_core.checks.measures import (
    clear_correlation,
    count_within,
    outnumbers,
    ranks,
    spread_positions,
)
from seqe_core.checks.precision import has_decimals
from seqe_core.stats.arrays import Floats
from seqe_core.stream import Stream

_MOST_ROWS = 200_000
_USUAL_P_CUTS = (0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6)
_USUAL_EFFECT_CUTS = (0.1, 0.2, 0.263, 0.3, 0.4, 0.5, 0.585, 0.7, 1.0, 1.5, 2.0)


def check_completeness(stream: Stream) -> Notice | None:
    if stream.kind == "knockoff":
        return _one_sign(stream.as_written)
    values = stream.values
    if stream.kind == "e":
        if len(values) >= 20 and values.min() >= 1 and np.median(values) > 1:
            return _notice("Only significant results seem to be present", "No e-value is below 1.")
        return _hole_in_effects(stream)
    ascending = np.sort(values[spread_positions(len(values), _MOST_ROWS)])
    found = [_abrupt_end(ascending), _hole_in_effects(stream), _abrupt_fall(ascending)]
    return max(filter(None, found), key=lambda notice: notice.severity == "void", default=None)


def _notice(title: str, seen: str, severity: Severity = "void") -> Notice:
    return Notice(
        "filtered",
        title,
        f"{seen} A bound must be charged for every test that was run, so it is not valid if rows "
        "were dropped for their results. Use the full table, or state how many tests were run.",
        severity,
        "no test was left out of the file",
    )


def _abrupt_end(pvalues: Floats) -> Notice | None:
    n, largest = len(pvalues), float(pvalues[-1])
    if (n >= 8 and largest <= 0.1) or (n >= 200 and count_within(pvalues, 0.25, 1) < 0.005 * n):
        title = "Only significant results seem to be present"
        return _notice(title, "There are hardly any unremarkable p-values.")
    if largest in (0, 1):
        return None
    # Were the p-values as dense above the largest as below it, could so many all miss the gap?
    # Ties count once, since a discrete test has gaps of its own.
    near_end = len(np.unique(pvalues[pvalues > largest / 2]))
    if (largest / (2 - largest)) ** near_end > 1e-4:
        return None
    seen = f"No p-value is above {largest:.3g}, although many lie just below."
    return _notice("The p-values stop abruptly", seen, "void" if largest <= 0.8 else "caution")


def _is_continuous(values: Floats) -> bool:
    return len(np.unique(values)) >= min(len(values) / 2, 500)


def _is_lumpy(pvalues: Floats) -> bool:
    """Exact tests repeat their values to the last digit, which rounding does not explain."""
    precise = pvalues[(pvalues > 0.01) & ~has_decimals(pvalues, 5)]
    return len(np.unique(precise)) < (0.98 if len(precise) < 10_000 else 0.7) * len(precise)


def _abrupt_fall(pvalues: Floats) -> Notice | None:
    """As when all significant results were kept, but only some of the others."""
    if count_within(pvalues, 1 - 1e-9, 1) > 0.05 * len(pvalues):  # "n.s." counts as 1
        return None
    if _is_lumpy(pvalues):
        return None
    for cut in _USUAL_P_CUTS:
        # What is missing stays missing, whereas a discrete test has its next lump further up.
        further_up = count_within(pvalues, cut, 1) / (1 - cut)
        # Real effects alone make the density fall, by up to these ratios.
        for width, ratio in ((0.2, 1.45), (0.5, 2.3)):
            low, high = cut * (1 - width), cut * (1 + width)
            below, above = count_within(pvalues, low, cut), count_within(pvalues, cut, high)
            above = max(above, round(further_up * cut * width))
            if outnumbers(below, above, ratio, 1e-4) and _is_continuous(
                pvalues[(pvalues > low) & (pvalues <= cut)]
            ):
                seen = f"{below:,} p-values lie just below {cut:g}, and far fewer above."
                return _notice(f"Results above {cut:g} seem to be missing", seen, "caution")
    return None


def _hole_in_effects(stream: Stream) -> Notice | None:
    sample = spread_positions(len(stream), _MOST_ROWS)
    effects = stream.context and stream.context.effects(stream.rows[sample])
    if not effects:
        return None
    known = np.isfinite(effects.values)
    values, weakness = effects.values[known], stream.weakness[sample][known]
    sizes = np.sort(np.abs(values))
    if len(sizes) < 14:
        return None
    signed = values.min() < 0 < values.max()
    title, column = "Small effects seem to be missing", quoted(effects.name)
    if _starts_abruptly(sizes, signed) and (
        # A column of one sign may be a rate or a ratio, whose 0 does not stand for no effect.
        signed or effects.is_difference or _grows_with_evidence(values, weakness)
    ):
        return _notice(title, f"No effect in {column} is near zero: it looks cut at a size.")
    for cut in _USUAL_EFFECT_CUTS if signed else ():
        inside = count_within(sizes, 0.75 * cut, cut * (1 - 1e-9))
        outside = sizes[(sizes >= cut) & (sizes < 1.25 * cut)]
        if outnumbers(len(outside), inside, 3) and _is_continuous(outside):
            seen = f"In {column} few effects lie just within ±{cut:g}, and many just beyond."
            return _notice(title, seen, "caution")
    return None


def _starts_abruptly(sizes: Floats, signed: bool) -> bool:
    # With null effects about, each size below twice the smallest halves the chance of the gap.
    edge = sizes[sizes < 2 * sizes[0]]
    if len(np.unique(edge)) < 5 or len(edge) < 14:
        return False
    tenth, half = np.quantile(sizes, [0.1, 0.5])
    return signed or bool(tenth - sizes[0] <= 0.6 * (half - tenth))


def _grows_with_evidence(effects: Floats, weakness: Floats) -> bool:
    return clear_correlation(ranks(np.abs(effects)), ranks(weakness), 0.1) < 0


def _one_sign(statistics: Floats) -> Notice | None:
    if len(statistics) < 8 or statistics.min() < 0 < statistics.max():
        return None
    return _notice(
        "The knockoff statistics all have one sign",
        "Half of the null statistics should be negative and half positive, and the bound rests "
        "on that. These look like absolute values, or like the selected rows alone.",
        "void" if len(statistics) >= 20 else "caution",
    )
