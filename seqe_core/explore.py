"""Bounds for sets of hypotheses that are chosen after seeing the data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from seqe_core.analysis import Claim, Result
from seqe_core.cache import RecentCache
from seqe_core.errors import InputError, quoted, require_choice, require_number
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.table import Table, to_mask
from seqe_core.sets import HypothesisSet, Range
from seqe_core.settings import methods_for
from seqe_core.stats.arrays import Bools, Floats, Ints, Progress, fdp_upper_bound, no_progress
from seqe_core.stats.guard import true_discovery_bounds
from seqe_core.stats.methods import METHODS, Method, members

MAX_GROUPS = 5000


@dataclass(frozen=True, eq=False)
class Answer:
    asked: HypothesisSet
    claim: Claim
    positions: Ints
    """The members' places in the stream, counted from 0."""
    unknown_ids: tuple[str, ...] = ()


def explore_methods(kind: str) -> list[Method]:
    """The methods that give bounds for any set."""
    return [method for method in methods_for(kind) if method.closed_test]


def default_explore_method(result: Result) -> Method:
    """The lead method, or else the closed method that always gives at least its bound."""
    lead = result.settings.lead
    return lead if lead.closed_test else members(lead.family)[-1]


class Explorer:
    """Answers queries with one method's e-values.

    `table` supplies columns to group or filter by, with one row per row of the source.

    Notes
    -----
    All answers of one explorer hold together with probability 1 − alpha, however many sets are
    tried and however they are chosen. Answers of different methods do not.
    """

    def __init__(
        self,
        result: Result,
        *,
        method: str | None = None,
        table: Table | pd.DataFrame | None = None,
        progress: Progress = no_progress,
    ) -> None:
        if method is not None:
            require_choice("method", method, METHODS)
        self.result = result
        self.method = METHODS[method] if method else default_explore_method(result)
        self.progress = progress
        result.settings.require_valid(self.method, result.stream.kind)
        if not self.method.closed_test:
            usable = ", ".join(m.name for m in explore_methods(result.stream.kind))
            raise InputError(
                f"{self.method.name} is for the path's own discoveries only. "
                f"For other sets choose from: {usable}."
            )
        self._table = table if table is None or isinstance(table, Table) else _as_table(table)
        if self._table and self._table.n_rows != len(result.stream) + result.stream.n_skipped:
            raise InputError("table must have one row for each value that was analysed.")
        self._answers = RecentCache(32)
        self._whole_pass = True
        self._test = self.method.closed_test(result.method_inputs(self._report))

    def _report(self, share: float) -> None:
        if self._whole_pass:
            self.progress(share)

    def query(self, asked: HypothesisSet) -> Answer:
        return self._answers.get(asked, lambda: self._answer(asked))

    def by_group(self, column: str, *, discoveries_only: bool = False) -> pd.DataFrame:
        """One row per value of `column`: the bound for all its tests, or for its discoveries."""
        key = (column, discoveries_only)
        return self._answers.get(key, lambda: self._group_bounds(*key)).copy()

    def latest_stop(self, target: float) -> int | None:
        """The latest test after which the discoveries' FDP bound was at most `target`."""
        require_number("target", target, 0, 1, inclusive=True)
        fdp = fdp_upper_bound(self._path_bounds, self.result.selection.counts)
        met = np.flatnonzero(fdp <= target)
        return int(met[-1]) + 1 if len(met) else None

    def beyond(self, cutoff: float) -> Range:
        """The `values` rule for evidence at least as strong as `cutoff`."""
        return (None, cutoff) if self.result.stream.kind == "p" else (cutoff, None)

    def split_ids(self, text: str) -> list[str]:
        """IDs from pasted text. An ID may hold commas or spaces, so only unknown ones are split."""
        pieces = text.splitlines()
        for separator in (r"\t", "[,;]", " "):
            pieces = [piece.strip() for piece in pieces if piece.strip()]
            unknown = set(self._unknown_ids(pieces))
            pieces = [
                part
                for piece in pieces
                for part in (re.split(separator, piece) if piece in unknown else [piece])
            ]
        return list(dict.fromkeys(filter(None, pieces)))

    def numbers(self, column: str) -> Floats:
        """A column in test order, with NaN where it holds no number."""
        table = self._require_table()
        cells = table.columns[table.find(column, "column")]
        return self._answers.get(column, lambda: parse_numbers(cells).values[self._source_rows])

    @cached_property
    def _path_bounds(self) -> Ints:
        known = self.result.bounds.get(self.method.name)
        selected = self.result.selection.selected
        return true_discovery_bounds(self._test, selected) if known is None else known

    @cached_property
    def _certified(self) -> Bools:
        certified = np.zeros(len(self.result.stream), dtype=bool)
        certified[self._test.certified_rows()] = True
        return certified

    @cached_property
    def _ids(self) -> pa.Array:
        return self.result.stream.ids()

    def _unknown_ids(self, ids: Sequence[str] | None) -> tuple[str, ...]:
        if not ids:
            return ()
        wanted = pa.array(list(dict.fromkeys(ids)), self._ids.type)
        found = self._ids.filter(pc.is_in(self._ids, wanted))
        return tuple(wanted.filter(pc.invert(pc.is_in(wanted, found))).to_pylist())

    @property
    def _source_rows(self) -> Ints:
        return self.result.stream.rows - 1

    def _require_table(self) -> Table:
        if self._table is None:
            raise InputError("To use a column, give the explorer a table.")
        return self._table

    def _labels(self, column: str) -> pa.ChunkedArray:
        table = self._require_table()
        return table.text(table.find(column, "column"), self._source_rows)

    def _answer(self, asked: HypothesisSet) -> Answer:
        stream = self.result.stream
        member = _within(stream.shown_values, asked.values)
        member &= _within(np.arange(1.0, len(stream) + 1), asked.tests)
        if asked.discoveries:
            member &= self.result.selection.selected
        if asked.certified:
            member &= self._certified
        if asked.column is not None and asked.between is not None:
            member &= _within(self.numbers(asked.column), asked.between)
        if asked.column is not None and asked.equals is not None:
            member &= to_mask(pc.equal(self._labels(asked.column), asked.equals))
        if asked.ids is not None:
            member &= to_mask(pc.is_in(self._ids, pa.array(asked.ids, self._ids.type)))
        positions = np.flatnonzero(member)
        if asked.top is not None:
            strongest = np.argsort(stream.weakness[positions], kind="stable")[: asked.top]
            positions = np.sort(positions[strongest])
        true = len(self._test.raising_rows(positions))
        return Answer(asked, Claim(len(positions), true), positions, self._unknown_ids(asked.ids))

    def _group_bounds(self, column: str, discoveries_only: bool) -> pd.DataFrame:
        codes, labels = pd.factorize(self._labels(column).to_pandas(), sort=True)
        if len(labels) > MAX_GROUPS:
            raise InputError(
                f"The column {quoted(column)} has {len(labels):,} different values; at most "
                f"{MAX_GROUPS:,} groups can be compared. Choose a column of categories."
            )
        n_tests = np.bincount(codes)
        groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(n_tests)[:-1])
        if discoveries_only:
            groups = [group[self.result.selection.selected[group]] for group in groups]
        true = np.zeros(len(groups), dtype=np.int64)
        self._whole_pass = False
        try:
            for number, group in enumerate(groups):
                true[number] = len(self._test.raising_rows(group))
                self.progress((number + 1) / len(groups))
        finally:
            self._whole_pass = True
        sizes = np.array([len(group) for group in groups])
        return pd.DataFrame(
            {
                "group": labels,
                "n_tests": n_tests,
                "size": sizes,
                "true_discoveries": true,
                "fdp_bound": fdp_upper_bound(true, sizes),
            }
        )


def _within(values: Floats, ends: Range | None) -> Bools:
    low, high = ends or (None, None)
    return (values >= (-np.inf if low is None else low)) & (
        values <= (np.inf if high is None else high)
    )


def _as_table(frame: pd.DataFrame) -> Table:
    cells = pa.Table.from_pandas(frame.astype("string"), preserve_index=False)
    return Table(dict(zip(cells.column_names, cells.columns, strict=True)))
