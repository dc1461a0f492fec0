"""Words the doubts that follow from what a program computes, whatever its results are."""

from collections.abc import Sequence

from seqe_core.base.notice import Notice, Remedy, remedy
from seqe_core.base.text import listed, quoted

MARKER_GENES = Notice(
    "marker-genes",
    "These look like marker genes of clusters",
    "Clusters that were found in the same cells differ by construction, so their p-values are too "
    "small even in pure noise. Groups that were known beforehand, such as treatments, do not have "
    "this fault.",
    condition="the groups of cells were not found by clustering these data",
)
CORRECTED_SURVIVORS = Notice(
    "corrected-survivors",
    "These clusters have already passed a correction",
    "The table lists only the clusters that survived, with p-values that are corrected for the "
    "whole image. That correction is their guarantee. For a claim here, use the uncorrected "
    "p-values of all voxels or regions.",
    "void",
)
PEAKS = Notice(
    "peaks",
    "These are the peaks of an image",
    "Each row is the strongest voxel of a region that passed a threshold, so the rows were picked "
    "by their results. For a claim, use the uncorrected p-values of all voxels or regions.",
    "void",
)


def best_variant(column: str, corrected: Sequence[str]) -> Notice:
    """Withdraw a claim about the nominal p-values of each gene's best variant."""
    instead = quoted(corrected[0]) if corrected else "the p-values from permutations"
    return Notice(
        "best-variant",
        "Each p-value is the best of many",
        f"The column {quoted(column)} holds the smallest p-value among all variants of a gene, "
        f"which is small even without any effect. Use {instead}, which allows for that.",
        "void",
        remedies=_use(corrected),
    )


def other_tests(column: str, others: Sequence[str]) -> Notice:
    """Say that the table holds further tests, which the claim does not cover."""
    return Notice(
        "other-tests",
        "The table holds other tests too",
        f"The claim covers {quoted(column)} only, not {listed(others, 3)}. Choose the column by "
        "your question, not by its results.",
        "note",
        remedies=_use(others),
    )


def _use(columns: Sequence[str]) -> tuple[Remedy, ...]:
    return tuple(remedy(f"Use {quoted(name)}", column=name) for name in columns[:3])
