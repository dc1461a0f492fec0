"""Finds effects, groups and genomic positions among the other columns of a table."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seqe_core.base import vocabulary as roles
from seqe_core.base.vocabulary import Role
from seqe_core.base.vocabulary.pvalue_names import read_name
from seqe_core.io.columns.companions import genome_places
from seqe_core.io.columns.own_columns import series_around
from seqe_core.io.columns.profile import named_as, profile, seen_rows
from seqe_core.io.numbers import MISSING, parse_numbers
from seqe_core.io.table import Table, as_text, matches, to_mask
from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stream import Effects, Grouping

_MOST_OF_A_SORT = 12
_ROWS_SEEN = 200
_CHROMOSOME_SPAN = 1e10
_LOCUS = r"^(?:chr)?(?P<chromosome>\d{1,2}|[XY])[:_](?P<position>\d{4,})"
# They mean "missing" among numbers. Among labels they are North Dakota, no treatment, and so on.
_ALSO_LABELS = ("nd", "none", "nil", "nat")


def label_codes(cells: pa.ChunkedArray, *, na_is_label: bool = False) -> Ints:
    """Give each distinct label a number, and a missing one −1.

    "NA" may be North America or R's mark for a missing label, so the caller decides.
    """
    encoded = as_text(cells).combine_chunks().dictionary_encode()
    labels = pc.utf8_lower(encoded.dictionary)
    missing = to_mask(pc.is_in(labels, pa.array(sorted(MISSING))))
    words = pa.array([*_ALSO_LABELS, "na"] if na_is_label else _ALSO_LABELS)
    if (is_word := to_mask(pc.is_in(labels, words))).any():
        others = pa.chunked_array([labels.filter(~missing)[:_ROWS_SEEN]])
        if not len(others) or parse_numbers(others).unreadable.any():
            missing &= ~is_word
    codes = np.asarray(encoded.indices, dtype=np.int64)
    return np.where(missing[codes], -1, codes)


@dataclass(frozen=True, eq=False)
class TableContext:
    """The `Context` of a stream that was read from a table. It reads only the rows asked for."""

    table: Table
    value_column: str | None = None
    effect_column: str | None = None
    """The column of effects, if the file's layout names it."""
    numbers_tested: Collection[str] = ()
    """The columns that the tests were computed from, whose equal values make no group."""

    @cached_property
    def _names(self) -> list[str]:
        """The columns that may describe the tests."""
        around = series_around(self.table, self.value_column or "")
        of_others = {name for each in around for name in each.values()}
        of_others -= {each[self.value_column or ""] for each in around}
        names = (name for name in named_as(self.table, Role("")) if name not in of_others)
        return [name for name in names if name != self.value_column and not read_name(name).is_p]

    def _named(self, role: Role) -> list[str]:
        return list(filter(role.fits, self._names))[:_MOST_OF_A_SORT]

    def _numbers(self, name: str, rows: Ints) -> Floats:
        values = parse_numbers(self.table.columns[name].take(rows - 1)).values
        return np.where(np.isfinite(values), values, np.nan)

    def _codes(self, name: str, rows: Ints) -> Ints:
        return label_codes(self.table.columns[name].take(rows - 1))

    def _is_numeric(self, name: str) -> bool:
        return 2 * len(profile(self.table, name).values) > len(seen_rows(self.table))

    @cached_property
    def _effect(self) -> str | None:
        if self.effect_column in self.table.columns:
            return self.effect_column
        for role in roles.EFFECTS:
            for name in self._named(role):
                if roles.ABOUT_AN_EFFECT.fits(name) or not self._is_numeric(name):
                    continue
                # Under an unclear name, numbers of one sign may be anything, such as thresholds.
                if roles.CLEAR_EFFECT.fits(name) or profile(self.table, name).has_both_signs:
                    return name
        return None

    def effects(self, rows: Ints) -> Effects | None:
        if (name := self._effect) is None:
            return None
        values = self._numbers(name, rows)
        role = next((role for role in roles.EFFECTS if role.fits(name)), None)
        # Some tools write a halving as −2 instead of 0.5.
        if role is roles.ANY_RATIO and not ((values < 0) & (values > -1)).any():
            with np.errstate(divide="ignore", invalid="ignore"):
                values = np.sign(values) * np.log2(np.abs(values))
        return Effects(name, values, is_difference=role is roles.LOG_RATIO)

    @cached_property
    def _group_columns(self) -> list[str]:
        """The columns of labels that do not come from the results, with IDs and groups first."""
        names = [n for n in self._names if n not in self.numbers_tested]
        names = [n for n in names if not roles.NO_GROUPING.fits(n)]
        names = [n for n in names if not profile(self.table, n).n_fractions]
        named = [name for name in names if read_name(name).is_id or roles.GROUPING.fits(name)]
        others = [name for name in names if name not in named and not self._is_numeric(name)]
        return [*named, *others][:_MOST_OF_A_SORT]

    def groupings(self, rows: Ints) -> list[Grouping]:
        found = ((name, self._codes(name, rows)) for name in self._group_columns)
        return [
            Grouping(name, codes, read_name(name).is_id)
            for name, codes in found
            if 0 < codes.max() < np.count_nonzero(codes >= 0) - 1 or (codes < 0).any()
        ]

    def columns_named(self, role: Role, rows: Ints) -> dict[str, Floats]:
        """Read the columns that have a role. Text comes as one number for each label."""
        return {name: self._numbers_or_codes(name, rows) for name in self._named(role)}

    def _numbers_or_codes(self, name: str, rows: Ints) -> Floats:
        if self._is_numeric(name):
            return self._numbers(name, rows)
        return np.where((codes := self._codes(name, rows)) < 0, np.nan, codes)

    @cached_property
    def _place_columns(self) -> list[str]:
        """The columns of chromosomes and of positions, or one of IDs such as chr2:102700138_A_G."""
        table, rows = self.table, seen_rows(self.table)[:_ROWS_SEEN]
        ids = (n for n in self._group_columns if matches(table.text(n, rows), _LOCUS).mean() > 0.5)
        return genome_places(table) or list(ids)[:1]

    def loci(self, rows: Ints) -> Floats | None:
        if not (parts := [self.table.text(name, rows - 1) for name in self._place_columns]):
            return None
        if len(parts) == 1:
            parts = pc.extract_regex(parts[0], _LOCUS).flatten()
        return label_codes(parts[0]) * _CHROMOSOME_SPAN + parse_numbers(parts[1]).values

    def uses(self) -> dict[str, str]:
        """Say what the data checks take from each column that they read."""
        groups = [each.name for each in self.groupings(seen_rows(self.table) + 1)]
        uses = dict.fromkeys(groups + self._place_columns, "Checked for related tests")
        return uses | ({self._effect: "Effects, for checks and charts"} if self._effect else {})
