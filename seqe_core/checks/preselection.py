"""Checks whether a table of measurements holds only the features that differ between its groups.

Shuffling allows for any filter that ignores the groups, but not for one that uses them.
"""

import numpy as np

from seqe_core.base.notice import Notice, Severity, remedy
from seqe_core.checks.completeness import ShiftedNotice, check_completeness
from seqe_core.stream import Stream

PRESELECTED = "preselected"
_FEWEST_FEATURES = 20


def preselection_notice(seen: str, severity: Severity) -> Notice:
    return Notice(
        PRESELECTED,
        "Features may have been picked by their results",
        f"{seen} Shuffling cannot allow for features that were dropped for differing too little "
        "between the groups. Use the table with all features.",
        severity,
        "no feature was dropped because of its result",
        (remedy("No feature was dropped for its result", complete=True),),
    )


def check_preselection(stream: Stream) -> Notice | None:
    """Look for the gaps that such a filter leaves among large p-values or small effects."""
    # A feature that the real labels cannot test has a p-value of 1, whatever the filter was.
    tested = stream.take(np.flatnonzero(stream.values < 1))
    found = check_completeness(tested) if len(tested) else None
    if found and not isinstance(found, ShiftedNotice):
        return preselection_notice(f"{found.title}.", found.severity)
    # Correlated features make large p-values fade by themselves, but seldom this far.
    if len(tested) >= _FEWEST_FEATURES and np.mean(tested.values > 0.5) < 0.04:
        return preselection_notice("Hardly any feature is alike in the two groups.", "caution")
    return None
