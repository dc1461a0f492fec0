"""Signs that the guarantee may not apply to a stream.

The cut-offs are set so that independent streams with signal pass; `benchmarks/false_alarms.py`
measures how often they do not.
"""

import math

import numpy as np
import pandas as pd

from seqe_core.errors import counted
from seqe_core.notice import Notice
from seqe_core.stats.arrays import Bools, Floats
from seqe_core.stream import Stream

_SAMPLE_SIZE = 30_000
_CLEAR_Z = 3.7  # about 1 in 5,000 by chance, two-sided
_PROBABLY_NULL = 0.2


def check_stream(stream: Stream) -> list[Notice]:
    if stream.kind == "knockoff":
        return []  # ordered by size and two-valued by construction
    found = [_sorted(stream) or _dependent(stream) or _clustered(stream), _filtered(stream)]
    if stream.kind == "p":
        found.append(_discrete(stream.values))
    return [notice for notice in (*found, _rounded(stream)) if notice]


def _ranks(values: Floats) -> Floats:
    return pd.Series(values).rank(pct=True).to_numpy()


def _spread_sample(values: Floats) -> Floats:
    return values[:: math.ceil(len(values) / _SAMPLE_SIZE)]


def _clear_correlation(x: Floats, y: Floats, at_least: float) -> float:
    """The correlation, if it is both as large as `at_least` and beyond chance; otherwise 0."""
    if len(x) < 8 or np.ptp(x) == 0 or np.ptp(y) == 0:
        return 0.0
    r = float(np.corrcoef(x, y)[0, 1])
    z = math.atanh(min(abs(r), 1 - 1e-12)) * math.sqrt(len(x) - 3)
    return r if abs(r) >= at_least and z >= _CLEAR_Z else 0.0


def _is_weak(stream: Stream, weakness: Floats) -> Bools:
    """Results that are mostly null, and so should be in random order whatever the signal does.

    Values at the weak end of the scale are left out: discrete tests pile up there.
    """
    if stream.kind == "e":
        return (weakness > -0.5) & (weakness < 0)
    return (weakness > _PROBABLY_NULL) & (weakness < 1)


def _runs_one_way(weakness: Floats) -> bool:
    """Do neighbours nearly always step the same way? This also sees sorting within groups."""
    rises = int(np.count_nonzero(weakness[1:] > weakness[:-1]))
    falls = int(np.count_nonzero(weakness[1:] < weakness[:-1]))
    steps, against = rises + falls, min(rises, falls)
    if against == 0:
        return steps >= 5 or (steps >= 2 and len(weakness) >= 30)
    return steps >= 20 and against <= 0.15 * steps


def _follows_position(stream: Stream) -> bool:
    """Does significance trend along the rows, or away from a peak (sorted by signed effect)?"""
    weakness = _spread_sample(stream.weakness)
    ranks, position = _ranks(weakness), np.arange(float(len(weakness)))
    weak = _is_weak(stream, weakness)
    peak = np.median(position[ranks >= np.quantile(ranks, 0.9)])
    distance = np.where(position < peak, 1 - position / max(peak, 1), position - peak)
    distance[position >= peak] /= max(len(position) - peak, 1)
    if _clear_correlation(ranks, position, 0.92):
        return True
    return int(weak.sum()) >= 20 and any(
        _clear_correlation(ranks[weak], place[weak], 0.5) and _clear_correlation(ranks, place, 0.6)
        for place in (position, distance)
    )


def _significant_first(stream: Stream) -> bool:
    """Were the best results moved to the top, sorted there or split off at a cut-off?"""
    steps = np.diff(stream.weakness[:20].clip(-1e308))
    if (steps >= 0).all() and np.count_nonzero(steps) >= 15:
        return True
    if stream.kind != "p":
        return False
    highest_so_far = np.maximum.accumulate(stream.values)[9:-1]
    lowest_to_come = np.minimum.accumulate(stream.values[::-1])[::-1][10:]
    splits = np.flatnonzero((highest_so_far < lowest_to_come) & (lowest_to_come < 1))
    # Strong effects may well come first, but then the rest still holds some small p-values.
    return bool((lowest_to_come[splits] * (len(lowest_to_come) - splits) > 15).any())


def _sorted(stream: Stream) -> Notice | None:
    if not (
        _runs_one_way(stream.weakness) or _follows_position(stream) or _significant_first(stream)
    ):
        return None
    return Notice(
        "sorted",
        "The rows are sorted by significance",
        "The tests are ordered, or nearly, by their own results. The guarantee needs an order "
        "that was fixed without seeing them, so these bounds are not valid. Order by another "
        "column, such as the date of each test, or shuffle the rows with a seed.",
        "void",
    )


def _dependent(stream: Stream) -> Notice | None:
    weakness = stream.weakness
    stride = math.ceil(len(weakness) / _SAMPLE_SIZE)
    earlier, later = weakness[:-1:stride], weakness[1::stride]
    both_weak = _is_weak(stream, earlier) & _is_weak(stream, later)
    overall = _clear_correlation(_ranks(earlier), _ranks(later), 0.1)
    # Bursts of signal are valid, and they correlate the small p-values only.
    if not overall or not _clear_correlation(
        _ranks(earlier[both_weak]), _ranks(later[both_weak]), 0.12
    ):
        return None
    return Notice(
        "dependent",
        "Neighbouring tests look dependent",
        f"Each result is correlated with the one before it (rank correlation {overall:.2f}), "
        "also among the unremarkable ones. The guarantee needs each null test to be valid given "
        "the earlier ones, so the real confidence may be lower than stated. Keep one test per "
        "cluster of related tests, or present the bounds as illustrative. Shuffling would hide "
        "the dependence, not remove it.",
    )


def _clustered(stream: Stream) -> Notice | None:
    strong = stream.values >= 100 if stream.kind == "e" else stream.values <= 0.01
    split = len(strong) // 10
    if split < 20:
        return None
    early, late, overall = strong[:split].mean(), strong[split:].mean(), strong.mean()
    error = math.sqrt(overall * (1 - overall) / split)
    if early <= 3 * late or early - late <= 6 * error or early * split < 10:
        return None
    return Notice(
        "clustered",
        "The strong results crowd the start",
        f"{early:.0%} of the first {split:,} tests are highly significant, against {late:.1%} of "
        "the rest. The claim stands if this order was fixed without seeing the results, for "
        "example by date or by prior promise. If not, choose another order.",
        "note",
    )


def _filtered(stream: Stream) -> Notice | None:
    n = len(stream)
    if stream.kind == "e":
        only_significant = n >= 20 and stream.values.min() > 1
    else:
        only_significant = (n >= 8 and stream.values.max() <= 0.1) or (
            n >= 200 and np.count_nonzero(stream.values > 0.25) < 0.005 * n
        )
    if not only_significant:
        return None
    return Notice(
        "filtered",
        "Only significant results seem to be present",
        "There are hardly any unremarkable results. If rows were dropped for not being "
        "significant, the bounds are not valid: they must be charged for every test that was "
        "run. Use the full, unfiltered table. If nothing was dropped, the bounds hold.",
        "void",
    )


def _discrete(pvalues: Floats) -> Notice | None:
    ones = np.count_nonzero(pvalues == 1)
    sample = _spread_sample(pvalues)
    sample = sample[sample > 0.001]  # ties further down come from rounding or censoring
    n_distinct = len(np.unique(sample))
    if ones >= max(5, 0.05 * len(pvalues)):
        seen = f"{ones / len(pvalues):.0%} of the p-values are exactly 1"
    elif len(sample) >= 20 and n_distinct <= len(sample) / 2:
        seen = f"The p-values are heavily tied ({n_distinct:,} distinct among {len(sample):,})"
    else:
        return None
    return Notice(
        "discrete",
        "The p-values are discrete",
        f"{seen}, as with exact tests on small counts. The claim stands, but it is cautious. "
        "Check that these are raw, unrounded p-values. ADDIS, which ignores large p-values, may "
        "find more in such data.",
        "note",
    )


def _rounded(stream: Stream) -> Notice | None:
    extreme = np.inf if stream.kind == "e" else 0.0
    seen = []
    if n_extreme := int(np.count_nonzero(stream.values == extreme)):
        seen.append(
            f"{counted(n_extreme, 'value is', 'values are')} "
            f"{'infinite' if extreme else 'exactly 0'}. Such a test always counts as a "
            "discovery, and the e-value methods count it as certainly real, which overstates the "
            "claim if it was merely rounded."
        )
    if stream.n_censored:
        seen.append(
            f"{counted(stream.n_censored, 'value is', 'values are')} given only as a limit. "
            '"<0.001" counts as 0.001, and ">0.05" or "n.s." as 1, which is safe but can cost '
            "discoveries."
        )
    if not seen:
        return None
    return Notice(
        "rounded",
        "Some values are rounded or censored",
        " ".join([*seen, "Export the values with full precision if you can."]),
        "caution" if n_extreme else "note",
    )


def check_wealth(thresholds: Floats, selected: Bools) -> list[Notice]:
    found = np.flatnonzero(selected)
    last = int(found[-1]) + 1 if len(found) else 0
    dry_spell, usual_gap = len(selected) - last, last / max(len(found), 1)
    if thresholds[-1] >= 2e-7 or dry_spell < max(500, 10 * usual_gap):
        return []
    return [
        Notice(
            "wealth-exhausted",
            "The error budget has run out",
            f"Nothing was discovered in the last {dry_spell:,} tests, and the threshold has "
            f"fallen to {thresholds[-1]:.1e}. The claim stands, but later effects will be missed "
            "unless they are very strong. For the next study, plan a slower spending sequence, "
            "a path such as SAFFRON or ADDIS, or an order with the promising tests first.",
            "note",
        )
    ]


def check_zero_evalues(stream: Stream) -> list[Notice]:
    """For the methods without a hedge."""
    zeros = np.flatnonzero(stream.values == (0 if stream.kind == "e" else 1))
    if not len(zeros):
        return []
    cause = "an e-value of 0" if stream.kind == "e" else "a p-value of 1, and so an e-value of 0"
    return [
        Notice(
            "zero-evalue",
            "An e-value of 0 halts the unhedged methods",
            f"Test {zeros[0] + 1:,} has {cause}. The claim stands, but the bounds from plain and "
            "boosted e-values stop rising there. The hedged methods do not have this problem.",
            "note",
        )
    ]
