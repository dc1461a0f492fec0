"""Recognises, whatever their names, the columns that programs write beside their p-values."""

import numpy as np

from seqe_core.base import vocabulary as roles
from seqe_core.io.columns.profile import (
    Profile,
    labels_named_as,
    numbers_named_as,
    profile,
    profiles,
)
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.table import Table, matches
from seqe_core.stats.adjustment import count_tests, rises_with
from seqe_core.stats.arrays import Floats
from seqe_core.stats.special import two_sided_pvalues

_MOST_TRIED, _ROWS_TRIED, _FEWEST_ROWS = 12, 100, 8
_FAR_APART = 1e6
"""In bases. Few other whole numbers beside a chromosome differ by so much."""


def n_adjusted_for(table: Table, raw: str, adjusted: str) -> int:
    """Count the tests that the p-values in `raw` were adjusted for, or give 0 if they were not."""
    if not rises_with(profile(table, raw).exact, profile(table, adjusted).exact):
        return 0
    p, q = (parse_numbers(table.columns[each]).values for each in (raw, adjusted))
    p, q = p[~np.isnan(p + q)], q[~np.isnan(p + q)]
    holm = np.maximum.accumulate(np.sort(p) * np.arange(len(p), 0, -1)).clip(max=1)
    if np.allclose(holm, np.sort(q), 0.01):
        return len(p)
    count = count_tests(p, q, len(p), is_plain=False)
    return count.n_tests if count and (count.is_exact or count.uses_ranks) else 0


def adjustments_of(table: Table, pvalues: str) -> list[str]:
    """List the columns whose values are a correction of these p-values for their number."""
    others = [each.name for each in _fractions(table, pvalues) if each.could_be("p")]
    fewest = max(3, len(profile(table, pvalues).values) / 2)  # twice p is only its other tail
    return [name for name in others if n_adjusted_for(table, pvalues, name) >= fewest]


def errors_behind(table: Table, pvalues: str) -> list[str]:
    """List the columns by which another must be divided to give the z-scores of these p-values."""
    p, columns = profile(table, pvalues).exact, _fractions(table, pvalues)
    rows = np.flatnonzero((p > 0.02) & (p < 0.98))[:_ROWS_TRIED]
    effects = [each.exact[rows] for each in columns if each.has_both_signs]

    def gives_pvalues(scores: Floats) -> bool:
        # The margin lets t-tests pass, down to about ten degrees of freedom.
        return bool(np.mean(np.abs(two_sided_pvalues(scores) - p[rows]) < 0.035) > 0.9)

    if len(rows) < _FEWEST_ROWS:
        return []
    effects = [each for each in effects if not gives_pvalues(each)]  # z-scores need no errors
    spreads = [each for each in columns if each.values.min() > 0]
    return [s.name for s in spreads if any(gives_pvalues(e / s.exact[rows]) for e in effects)]


def _fractions(table: Table, pvalues: str) -> list[Profile]:
    """Give the first few other columns of fractions, or none unless the p-values lie in [0, 1]."""
    others = [each for each in profiles(table) if not each.is_label and each.name != pvalues]
    return others[:_MOST_TRIED] if profile(table, pvalues).could_be("p") else []


def genome_places(table: Table) -> list[str]:
    """Find a column of chromosomes and one of positions on them. Without both, give neither."""

    def names_chromosomes(column: Profile) -> bool:
        cells = table.text(column.name, slice(_ROWS_TRIED))
        return bool(matches(cells, r"(?i)^chr ?(\d\d?|[XY])$").mean() > 0.5)

    def spans_a_genome(column: Profile) -> bool:
        return column.is_numeric and column.is_label and bool(np.ptp(column.values) > _FAR_APART)

    chromosomes = labels_named_as(table, roles.CHROMOSOME)
    texts = (each for each in profiles(table) if not each.is_numeric)
    chromosomes = chromosomes or [each.name for each in filter(names_chromosomes, texts)]
    if not chromosomes:
        return []
    positions = numbers_named_as(table, roles.POSITION)
    positions = positions or [each.name for each in filter(spans_a_genome, profiles(table))]
    return [chromosomes[0], positions[0]] if positions else []
