"""Checks for signs that a valid analysis will miss real effects."""

import numpy as np

from seqe_core.base.notice import Notice
from seqe_core.stats.arrays import Bools, Floats
from seqe_core.stream import Stream


def check_wealth(thresholds: Floats, selected: Bools) -> list[Notice]:
    """Note when the threshold has become tiny during a long run without discoveries."""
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
            f"fallen to {thresholds[-1]:.1e}. Only very strong effects can still be found. Next "
            "time, state the number of tests or put the promising ones first.",
            "note",
        )
    ]


def check_zero_evalues(stream: Stream) -> list[Notice]:
    """Note the first e-value of 0, after which a method without a hedge can gain nothing."""
    is_evalue = stream.evidence.is_evalue
    zeros = np.flatnonzero(stream.values == (0 if is_evalue else 1))
    if not len(zeros):
        return []
    cause = "an e-value of 0" if is_evalue else "a p-value of 1, and so an e-value of 0"
    return [
        Notice(
            "zero-evalue",
            "An e-value of 0 halts unhedged methods",
            f"Test {zeros[0] + 1:,} has {cause}. The bounds from plain and boosted e-values "
            "stop rising there. The hedged methods do not have this problem.",
            "note",
        )
    ]
