"""Bounds for sets of hypotheses that are chosen after seeing the data."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from seqe_core.analysis import Claim, Fallback, Result
from seqe_core.analysis.scenarios import INDEPENDENT
from seqe_core.base.cache import RecentCache
from seqe_core.base.progress import Progress, no_progress
from seqe_core.base.text import quoted
from seqe_core.errors import InputError, require_choice, require_number
from seqe_core.io.table import Table
from seqe_core.sets import HypothesisSet, Range
from seqe_core.sets.members import Members
from seqe_core.settings import methods_for
from seqe_core.stats.arrays import Bools, Floats, Ints, fdp_upper_bound
from seqe_core.stats.guard import ClosedTest, true_discovery_bounds
from seqe_core.stats.methods import METHODS, Method, members
from seqe_core.verdict import Judgement

MAX_GROUPS = 5000
_ROWS_PER_CURVE = 3_000_000


@dataclass(frozen=True, eq=False)
class Answer:
    asked: HypothesisSet
    claim: Claim
    positions: Ints
    """The members' places in the stream, counted from 0."""
    unknown_ids: tuple[str, ...] = ()
    judgement: Judgement | None = None


def explore_methods(kind: str) -> list[Method]:
    """The methods that give bounds for any set."""
    return [method for method in methods_for(kind) if method.closed_test]


def usable_explore_methods(result: Result) -> list[Method]:
    """Those of them that the result's path and clusters allow."""
    kind, relation = result.stream.kind, result.stream.relation
    return [m for m in explore_methods(kind) if result.settings.allows(m, kind, relation)]


def default_explore_method(result: Result) -> Method:
    """The lead method, or else the closed method that always gives at least its bound."""
    lead = result.settings.lead
    return lead if lead.closed_test else members(lead.family)[-1]


def recommended_explore_method(result: Result) -> Method:
    """What the dashboard opens with: `all-round`, unless the lead method bears dependence."""
    method = METHODS["all-round"]
    usable = method in usable_explore_methods(result)
    return method if usable and not result.settings.lead.bears else default_explore_method(result)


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
        result.settings.require_valid(self.method, result.stream.kind, result.stream.relation)
        if not self.method.closed_test:
            usable = ", ".join(m.name for m in usable_explore_methods(result))
            raise InputError(
                f"{self.method.name} is for the path's own discoveries only. "
                f"For other sets choose from: {usable}."
            )
        self._answers = RecentCache(32)
        self._whole_pass = True
        self._test = self.method.closed_test(result.method_inputs(self._report))
        cells = table if table is None or isinstance(table, Table) else _as_table(table)
        self._members = Members(result, cells, self._test.certified_rows)

    @cached_property
    def judgement(self) -> Judgement:
        """That of the result, weighed for this method."""
        return self.result.judge([self.method])

    @property
    def verdict(self) -> str:
        return self.judgement.verdict

    @property
    def certified(self) -> Bools:
        """For each test, whether it gets a bound of 1 on its own."""
        return self._members.certified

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
        return self._members.split_ids(text)

    def numbers(self, column: str) -> Floats:
        """A column in test order, with NaN where it holds no number."""
        return self._members.numbers(column)

    def robustness(self, answer: Answer) -> dict[str, Claim]:
        """The claim about a set under each assumption."""

        def claim(test: ClosedTest) -> Claim:
            if test is self._test:
                return answer.claim
            return Claim(answer.claim.size, len(test.raising_rows(answer.positions)))

        return self._answers.get(
            (answer.asked, "robustness"),
            lambda: {key: claim(test) for key, test in self._scenario_tests.items()},
        )

    def fallback(self, answer: Answer) -> Fallback | None:
        return self.result.fallback(self.judgement, self.method, answer.positions)

    def top_curve(self) -> pd.DataFrame:
        """The bound for the k strongest tests, at as many k as can be afforded."""
        return self._answers.get("top curve", self._top_curve).copy()

    @cached_property
    def _scenario_tests(self) -> dict[str, ClosedTest]:
        result, tests = self.result, {}
        own = self.method.name if self.method.bears else INDEPENDENT
        for scenario in result.scenarios(self.method, self.judgement):
            inputs = result.analyzer.method_inputs(scenario.settings, result.selection, no_progress)
            assert scenario.settings.lead.closed_test
            is_own = scenario.key == own
            tests[scenario.key] = (
                self._test if is_own else scenario.settings.lead.closed_test(inputs)
            )
        return tests

    @cached_property
    def _path_bounds(self) -> Ints:
        known = self.result.bounds.get(self.method.name)
        selected = self.result.selection.selected
        return true_discovery_bounds(self._test, selected) if known is None else known

    def _answer(self, asked: HypothesisSet) -> Answer:
        positions = self._members.positions(asked)
        claim = Claim(len(positions), len(self._test.raising_rows(positions)))
        unknown = self._members.unknown_ids(asked.ids)
        return Answer(asked, claim, positions, unknown, self.judgement)

    def _count_each(self, sets: Sequence[Ints]) -> Ints:
        true = np.zeros(len(sets), dtype=np.int64)
        self._whole_pass = False
        try:
            for number, positions in enumerate(sets):
                true[number] = len(self._test.raising_rows(positions))
                self.progress((number + 1) / len(sets))
        finally:
            self._whole_pass = True
        return true

    def _top_curve(self) -> pd.DataFrame:
        stream = self.result.stream
        ranking = np.argsort(stream.weakness, kind="stable")
        notable = np.count_nonzero(stream.values <= 0.05) if stream.kind == "p" else 0
        longest = min(int(1.25 * max(notable, self.result.n_discoveries, 40)), len(stream))
        # Each k takes a pass over the stream, and with clusters many.
        cost = len(stream) * (10 if stream.is_clustered else 1)
        count = min(max(_ROWS_PER_CURVE // cost, 12), 120)
        steps = [np.geomspace(1, longest, count // 3), np.linspace(1, longest, count - count // 3)]
        sizes = np.unique(np.concatenate(steps).round().astype(np.int64))
        true = self._count_each([np.sort(ranking[:k]) for k in sizes])
        return pd.DataFrame(
            {"size": sizes, "true_discoveries": true, "fdp_bound": fdp_upper_bound(true, sizes)}
        )

    def _group_bounds(self, column: str, discoveries_only: bool) -> pd.DataFrame:
        codes, labels = pd.factorize(self._members.labels(column).to_pandas(), sort=True)
        if len(labels) > MAX_GROUPS:
            raise InputError(
                f"The column {quoted(column)} has {len(labels):,} different values; at most "
                f"{MAX_GROUPS:,} groups can be compared. Choose a column of categories."
            )
        n_tests = np.bincount(codes)
        groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(n_tests)[:-1])
        if discoveries_only:
            groups = [group[self.result.selection.selected[group]] for group in groups]
        true = self._count_each(groups)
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


def _as_table(frame: pd.DataFrame) -> Table:
    cells = pa.Table.from_pandas(frame.astype("string"), preserve_index=False)
    return Table(dict(zip(cells.column_names, cells.columns, strict=True)))
