"""Reads the number of tests from a table's column of adjusted p-values."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from seqe_core.base.file_facts import ImpliedTotal
from seqe_core.io.columns.names import read_name
from seqe_core.io.layouts.adjustment import Count, at_least_without_ranks, count_tests
from seqe_core.io.layouts.matching import Header, Match
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stream import Stream

_MOST_ROWS = 20_000
_MOST_ADJUSTED_COLUMNS = 6
_MOST_LABEL_COLUMNS = 20
_MOST_CONTRASTS = 200
# Other adjustments, and the limits against which a spreadsheet compares its p-values.
_SHOWS_NO_TOTAL = re.compile(
    r"lfdr|locfdr|local|lfsr|perm|empiric|tukey|hsd|dunnett|scheff|howell|maxt|westfall|ihw|weight"
    r"|thresh|cut.?off|crit|alpha|level|limit|target",
    re.IGNORECASE,
)
_COMPARISON = (
    "cluster* or *contrast* or *comparison* or cell_type or cell_line or group* or tissue* or "
    "column or treatment* or condition* or time* or day or stage or dose or drug or compound or "
    "genotype or strain or trait* or phenotype* or outcome or exposure or cohort or study or model"
)
_MAYBE_STOREY = re.compile(r"(?<![a-z])q|storey", re.IGNORECASE)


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

    def count(self, members: Ints | None = None) -> Count | None:
        if members is None:
            return count_tests(self.p, self.q, self.n_rows, is_plain=self.is_plain)
        return count_tests(self.p[members], self.q[members], len(members), is_plain=self.is_plain)


def find_total(table: Table, match: Match | None, stream: Stream, ids: str) -> ImpliedTotal | None:
    """Find how many tests the study had. The answer is never below the number in the file.

    `stream` holds the table's p-values, and `ids` names its ID column, if it has one.
    """
    column, pvalues, totals = stream.column, stream.values, []
    if column is None:
        return None
    for name in _adjusted_columns(table, match, column):
        is_known = match is not None and name in match.header.all(match.layout.adjusted)
        is_plain = is_known or not _MAYBE_STOREY.search(name)
        pairs = _smallest_pairs(table, name, stream, is_plain=is_plain)
        count = _count(table, match, pairs, ids) if len(pairs.p) else None
        if count is None:
            continue
        # DESeq2 leaves weakly expressed genes out of its adjustment, but they are tests too.
        n_unadjusted = len(pvalues) - pairs.n_rows
        n_tests = count.n_tests + n_unadjusted
        is_complete = n_tests == len(pvalues)
        if count.is_exact and (is_complete or (n_tests > len(pvalues) and not n_unadjusted)):
            return ImpliedTotal(n_tests, name, is_exact=True)
        if n_tests > len(pvalues):
            totals.append(ImpliedTotal(n_tests, name, is_exact=False))
    return min(totals, key=lambda total: total.n_tests, default=None)


def _adjusted_columns(table: Table, match: Match | None, column: str) -> list[str]:
    if read_name(column).adjusted or (match and not match.layout.shows_total):
        return []
    if match and (names := match.header.all(match.layout.adjusted)):
        return _nearest(table, names, column)
    names = [
        name
        for name in table.columns
        if (hints := read_name(name)).adjusted and hints.is_p and not hints.logarithm
        if not _SHOWS_NO_TOTAL.search(name)
    ]
    return _nearest(table, names, column)


def _nearest(table: Table, names: list[str], column: str) -> list[str]:
    places = {name: place for place, name in enumerate(table.columns)}
    names = sorted(names, key=lambda name: abs(places[name] - places[column] - 0.25))
    return names[:_MOST_ADJUSTED_COLUMNS]


def _smallest_pairs(table: Table, name: str, stream: Stream, *, is_plain: bool) -> _Pairs:
    pvalues, positions = stream.values, stream.rows - 1
    n_rows, cells = len(pvalues), table.columns[name]
    if n_rows > _MOST_ROWS:
        smallest = np.flatnonzero(pvalues <= np.partition(pvalues, _MOST_ROWS)[_MOST_ROWS])
        smallest = smallest[np.argsort(pvalues[smallest], kind="stable")[:_MOST_ROWS]]
    else:
        smallest = np.arange(n_rows)
    numbers = parse_numbers(cells.take(positions[smallest]))
    has_value = (numbers.values >= 0) & (numbers.values <= 1)
    if not has_value.all():
        n_rows = int(np.count_nonzero(~np.isnan(parse_numbers(cells).values[positions])))
    # A limit such as "<0.001" keeps its rank, and like a 0 it says nothing more.
    q = np.where(numbers.below | numbers.above, 0, numbers.values)[has_value]
    kept = smallest[has_value]
    return _Pairs(pvalues[kept], q, positions[kept], n_rows, is_plain)


def _count(table: Table, match: Match | None, pairs: _Pairs, ids: str) -> Count | None:
    together = pairs.count()
    if together and together.uses_ranks:
        return together
    contrast = match.header.first(match.layout.contrast) if match else None
    if together and not contrast:
        # Bonferroni's factor is the same whether it covers the table or each of its comparisons.
        is_exact = together.is_exact and not _may_be_stacked(table, ids, pairs.positions)
        return Count(together.n_tests, is_exact)
    if together and together.is_exact and contrast:
        return Count(together.n_tests * _n_labels(table, contrast), is_exact=True)
    stacked = (_sum(table, pairs, *split) for split in _splits(table, pairs, contrast))
    if count := next(filter(None, stacked), together):
        return count
    n_raw = sum(read_name(name).is_p and not read_name(name).adjusted for name in table.columns)
    return Count(at_least_without_ranks(pairs.p, pairs.q), False) if n_raw == 1 else None


def _n_labels(table: Table, name: str) -> int:
    return int(pc.count_distinct(table.text(name)).as_py())


def _may_be_stacked(table: Table, ids: str, positions: Ints) -> bool:
    if ids and pc.count_distinct(table.text(ids, positions)).as_py() < 0.95 * len(positions):
        return True
    return any(_n_labels(table, name) > 1 for name in Header(table).all(_COMPARISON))


def _splits(table: Table, pairs: _Pairs, contrast: str | None) -> list[tuple[str, Ints]]:
    """Number the rows by each column that could name comparisons, the coarsest split first."""
    labels = [name for name in table.columns if not read_name(name).is_p][:_MOST_LABEL_COLUMNS]
    splits = []
    for name in [contrast] if contrast else labels:
        encoded = table.text(name, pairs.positions).combine_chunks().dictionary_encode()
        n_groups = len(encoded.dictionary)
        if 2 <= n_groups <= _MOST_CONTRASTS and (contrast or n_groups <= len(pairs.p) / 2):
            splits.append((name, np.asarray(encoded.indices, dtype=np.int64)))
    return sorted(splits, key=lambda split: split[1].max())


def _sum(table: Table, pairs: _Pairs, name: str, codes: Ints) -> Count | None:
    """Add up the tests of the comparisons in the column `name`, if each was adjusted alone."""
    counts = []
    for code in range(codes.max() + 1):
        if (count := pairs.count(np.flatnonzero(codes == code))) is None:
            return None
        counts.append(count)
    # Small groups may be in order by chance, so the column needs more than that to speak for it.
    if 2 * sum(count.is_exact or count.uses_ranks for count in counts) < len(counts):
        return None
    is_exact = all(count.is_exact for count in counts) and len(counts) == _n_labels(table, name)
    return Count(sum(count.n_tests for count in counts), is_exact)
