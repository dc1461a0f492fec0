"""Words the doubts that follow from what a program computes, whatever its results are."""

from collections.abc import Sequence

from seqe_core.base.notice import ASKED, Notice, Remedy, remedy
from seqe_core.base.text import listed, quoted

CELL_CLUSTERS = Notice(
    "marker-genes",
    "The groups may be clusters of these cells",
    "Clusters that were found in the same cells differ by construction, so their p-values are too "
    "small even in pure noise. Groups that were known beforehand, such as treatments, do not have "
    "this fault.",
    condition="the groups of cells were not found by clustering these data",
)
UNLISTED_TERMS = Notice(
    "unlisted-terms",
    "Terms without your genes are not counted",
    "This program neither lists nor counts the terms that hold none of your genes. With a list of "
    "fewer than a few hundred genes, that alone gives false discoveries. State the number of "
    "terms in the whole library.",
    condition="nearly every term in the library holds one of your genes",
    remedies=(remedy("State the number of terms", total_tests=ASKED),),
)
CORRECTED_CLUSTERS = Notice(
    "corrected-survivors",
    "These clusters have already passed a correction",
    "The table lists only the clusters that survived, with p-values that are corrected for the "
    "whole image. That correction is their guarantee. For a claim here, use the uncorrected "
    "p-values of all voxels or regions.",
    "void",
)
CORRECTED_TERMS = Notice(
    "corrected-survivors",
    "These p-values are already corrected",
    "g:Profiler writes only corrected p-values, and by default only the terms that pass. That "
    "correction is their guarantee. For a claim here, use a program that gives the raw p-values "
    "of all terms.",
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


def same_hypothesis(columns: Sequence[str]) -> Notice:
    """Withdraw a claim that counts each row once for every test that the program applied to it."""
    return Notice(
        "same-hypothesis",
        "These columns test the same hypothesis",
        f"The columns {listed(columns, 3)} answer one question in several ways, so each "
        "discovery would be counted several times. Analyse one column.",
        "void",
        remedies=(remedy(f"Use {quoted(columns[0])}", column=columns[0], all_columns=False),),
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
