"""Reads the number of tests from a table's column of adjusted p-values."""

from dataclasses import dataclass, replace
from itertools import filterfalse, product

import numpy as np

from seqe_core.base.file_facts import ImpliedTotal
from seqe_core.base.vocabulary import programs as roles
from seqe_core.base.vocabulary.pvalue_names import read_name
from seqe_core.io.columns.companions import adjustments_of
from seqe_core.io.columns.labels import keys_of
from seqe_core.io.columns.profile import named_as
from seqe_core.io.layouts.matching import Match
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.table import Table
from seqe_core.stats.adjustment import Count, at_least_without_ranks, count_tests
from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stats.series import combined
from seqe_core.stream import Stream

_MOST_ROWS = 20_000
_MOST_ADJUSTED_COLUMNS = 6
_MOST_LABEL_COLUMNS = 20
_MOST_CONTRASTS = 200


@dataclass(frozen=True)
class _Pairs:
    """The smallest p-values that have an adjusted value."""

    p: Floats
    q: Floats
    positions: Ints
    n_rows: int
    """How many tests have an adjusted value, or may have one, in the whole table."""
    is_plain: bool
    """The column is known not to hold Storey's q-values."""


def find_total(table: Table, match: Match | None, stream: Stream, ids: str) -> ImpliedTotal | None:
    """Find how many tests the study had. The answer is never below the number in the file.

    `stream` holds the table's p-values, and `ids` names its ID column, if it has one.
    """
    column, pvalues, totals = stream.column, stream.values, []
    if column is None:
        return None
    weights = next(iter(named_as(table, roles.IHW_WEIGHT)), None)
    weighted = _weighted(table, stream, weights) if weights else []
    for name, each in product(_adjusted_columns(table, match, column), [stream, *weighted]):
        is_known = match is not None and name in match.header.all(match.layout.adjusted)
        is_plain = is_known or (read_name(name).adjusted and not roles.MAYBE_STOREY.fits(name))
        pairs = _smallest_pairs(table, name, each, is_plain=is_plain)
        count = _count(table, match, pairs, ids) if len(pairs.p) else None
        if count is None or (weighted and not count.is_exact):
            continue
        # Storey's q-values count only the estimated nulls, and can do so in a whole number.
        is_storey = not is_plain and (match is not None or roles.STOREY.fits(name))
        # DESeq2 leaves weakly expressed genes out of its adjustment, but they are tests too.
        n_unadjusted = len(pvalues) - pairs.n_rows
        n_tests = count.n_tests + n_unadjusted
        is_complete, is_cut = n_tests == len(pvalues), n_tests > len(pvalues)
        if count.is_exact and (is_complete or (is_cut and not n_unadjusted and not is_storey)):
            return ImpliedTotal(n_tests, name, is_exact=True, weights=weights if weighted else None)
        if is_cut:
            totals.append(ImpliedTotal(n_tests, name, is_exact=False))
    return min(totals, key=lambda total: total.n_tests, default=None)


def _weighted(table: Table, stream: Stream, column: str) -> list[Stream]:
    """Give the p-values divided by a column, as IHW adjusts them, if it can hold weights."""
    weights = parse_numbers(table.columns[column]).values[stream.rows - 1]
    weights = np.maximum(np.nan_to_num(weights), np.finfo(float).tiny)
    if not 0.2 < weights.mean() < 5:  # they average 1 in the whole table
        return []
    return [replace(stream, values=np.minimum(stream.values, weights) / weights)]


def _adjusted_columns(table: Table, match: Match | None, column: str) -> list[str]:
    if read_name(column).adjusted or (match and not match.layout.shows_total):
        return []
    if not (names := match.header.all(match.layout.adjusted) if match else []):
        hints = {name: read_name(name) for name in table.columns}
        named = [n for n, its in hints.items() if its.adjusted and its.is_p and not its.logarithm]
        names = list(filterfalse(roles.SHOWS_NO_TOTAL.fits, named or adjustments_of(table, column)))
    places = {name: place for place, name in enumerate(table.columns)}
    names = sorted(names, key=lambda name: abs(places[name] - places[column] - 0.25))
    return names[:_MOST_ADJUSTED_COLUMNS]


def _smallest_pairs(table: Table, name: str, stream: Stream, *, is_plain: bool) -> _Pairs:
    pvalues, positions = stream.values, stream.rows - 1
    n_rows, cells = len(pvalues), table.columns[name]
    smallest = np.arange(n_rows)
    if n_rows > _MOST_ROWS:
        smallest = np.flatnonzero(pvalues <= np.partition(pvalues, _MOST_ROWS)[_MOST_ROWS])
        smallest = smallest[np.argsort(pvalues[smallest], kind="stable")[:_MOST_ROWS]]
    numbers = parse_numbers(cells.take(positions[smallest]))
    has_value = (numbers.values >= 0) & (numbers.values <= 1)
    if not has_value.all():
        n_rows = int(np.count_nonzero(~np.isnan(parse_numbers(cells).values[positions])))
    # A limit such as "<0.001" keeps its rank, and like a 0 it says nothing more.
    q = np.where(numbers.below | numbers.above, 0, numbers.values)[has_value]
    kept = smallest[has_value]
    return _Pairs(pvalues[kept], q, positions[kept], n_rows, is_plain)


def _count(table: Table, match: Match | None, pairs: _Pairs, ids: str) -> Count | None:
    together = count_tests(pairs.p, pairs.q, pairs.n_rows, is_plain=pairs.is_plain)
    if together and together.uses_ranks:
        return together
    if match and match.layout.contrast:  # the program adjusts each comparison on its own
        codes, are_all = _comparisons(table, match, ids)
        if together and together.is_exact:
            return Count(together.n_tests * (int(codes.max()) + 1), is_exact=are_all)
        splits = [codes]
    elif together:
        # Bonferroni's factor is the same whether it covers the table or each of its comparisons.
        is_exact = together.is_exact and not _may_be_stacked(table, ids, pairs.positions)
        return Count(together.n_tests, is_exact)
    else:
        splits = list(_label_columns(table, len(pairs.p) // 2).values())
    stacked = (_sum(pairs, codes) for codes in splits if 1 <= codes.max() < _MOST_CONTRASTS)
    if count := next(filter(None, stacked), together):
        return count
    n_raw = sum(read_name(name).is_p and not read_name(name).adjusted for name in table.columns)
    return Count(at_least_without_ranks(pairs.p, pairs.q), False) if n_raw == 1 else None


def _label_columns(table: Table, most_labels: int) -> dict[str, Ints]:
    """Number the rows by each column that could name comparisons, the coarsest first."""
    names = [name for name in table.columns if not read_name(name).is_p][:_MOST_LABEL_COLUMNS]
    most, head = min(most_labels, _MOST_CONTRASTS), slice(_MOST_ROWS)
    counts = {name: table.n_distinct(name, head) for name in names}
    coarse = sorted((name for name in names if counts[name] <= most), key=counts.__getitem__)
    return {name: keys_of(table, [name]) for name in coarse}


def _comparisons(table: Table, match: Match, ids: str) -> tuple[Ints, bool]:
    """Number the rows by comparison, and say whether that tells all comparisons apart.

    A feature has one row in each. So while one repeats, the column that parts most repeats joins.
    """
    header = match.header
    codes = keys_of(table, header.all(match.layout.contrast) + named_as(table, roles.COMPARISON))
    if not (feature := next(iter(named_as(table, roles.FEATURE)), ids)):
        return codes, True
    results = match.signature_columns
    labels = [c for n, c in _label_columns(table, table.n_rows // 4).items() if n not in results]
    cells = combined(codes, keys_of(table, [feature]))
    while cells.max() + 1 < table.n_rows and labels:
        best = labels.pop(int(np.argmax([combined(cells, each).max() for each in labels])))
        if (parted := combined(cells, best)).max() == cells.max():
            break
        codes, cells = combined(codes, best), parted
    return codes, bool(cells.max() + 1 == table.n_rows)


def _may_be_stacked(table: Table, ids: str, positions: Ints) -> bool:
    if ids and table.n_distinct(ids, positions) < 0.95 * len(positions):
        return True
    return bool(keys_of(table, named_as(table, roles.COMPARISON)).any())


def _sum(pairs: _Pairs, codes: Ints) -> Count | None:
    """Add up the tests of the comparisons that `codes` number, if each was adjusted alone."""
    counts, seen = [], codes[pairs.positions]
    for code in np.unique(seen):
        p, q = pairs.p[seen == code], pairs.q[seen == code]
        if (count := count_tests(p, q, len(p), is_plain=pairs.is_plain)) is None:
            return None
        counts.append(count)
    # Small groups may be in order by chance, so the column needs more than that to speak for it.
    if 2 * sum(count.is_exact or count.uses_ranks for count in counts) < len(counts):
        return None
    is_exact = all(count.is_exact for count in counts) and len(counts) == codes.max() + 1
    return Count(sum(count.n_tests for count in counts), is_exact)
