"""Turns the rows that are repeated looks at one test into that one test."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from seqe_core.base.file_facts import FileFacts
from seqe_core.base.notice import Notice
from seqe_core.base.text import counted, quoted
from seqe_core.errors import InputError
from seqe_core.io.extract.computed.columns import describe_roles
from seqe_core.io.extract.computed.end_dates import check_end_order
from seqe_core.io.extract.computed.labels import joined_labels, keys_of
from seqe_core.io.extract.computed.result import ComputedTests, with_column
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Bools, Floats, Ints
from seqe_core.stats.peeking import mixture_evalues
from seqe_core.stats.summary_tests import TWO_SIDED
from seqe_core.stream import Computation

USUAL_RELATIVE_EFFECT = 0.05
_SMALLEST_PVALUE = 1e-300
_MOSTLY = 0.7


@dataclass(frozen=True, eq=False)
class Series:
    """Says which rows are looks at the same test, and in which order."""

    rows: Ints
    """Test by test, from each one's first look to its last."""
    starts: Ints
    """Where each test begins in `rows`."""

    @classmethod
    def of(cls, keys: Ints, times: Floats | None = None, used: Bools | None = None) -> "Series":
        """Gather the `used` rows by their keys. Without times, the file's order counts."""
        rows = np.lexsort((keys,) if times is None else (times, keys))
        rows = rows if used is None else rows[used[rows]]
        return cls(rows, np.flatnonzero(np.diff(keys[rows], prepend=-1)))

    @classmethod
    def single(cls, n_rows: int) -> "Series":
        """Make each row a test of its own."""
        return cls(np.arange(n_rows), np.arange(n_rows))

    @property
    def sizes(self) -> Ints:
        return np.diff(self.starts, append=len(self.rows))

    @property
    def first(self) -> Ints:
        return self.rows[self.starts]

    @property
    def last(self) -> Ints:
        return self.rows[self.starts + self.sizes - 1]

    @property
    def n_repeats(self) -> int:
        return len(self.rows) - len(self.starts)

    def without(self, dropped: Bools) -> "Series":
        """Leave out the tests of the `dropped` rows."""
        tests = np.repeat(np.arange(len(self.starts)), self.sizes)
        kept = ~dropped[self.rows]
        return Series(self.rows[kept], np.flatnonzero(np.diff(tests[kept], prepend=-1)))

    def grows(self, amounts: Floats, share: float = _MOSTLY) -> bool:
        """Tell whether an amount mostly rises from look to look, as a running total does."""
        steps = np.delete(np.diff(amounts[self.rows]), self.starts[1:] - 1)
        n_rises, n_falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
        return bool(n_rises and n_rises >= share * (n_rises + n_falls))

    def running_totals(self, amounts: Floats) -> Floats:
        """Add up each test's amounts from look to look. A missing one adds nothing."""
        ordered = np.nan_to_num(amounts[self.rows])
        sums = np.cumsum(ordered)
        totals = amounts.copy()
        totals[self.rows] = sums - np.repeat((sums - ordered)[self.starts], self.sizes)
        return totals

    def best(self, pvalues: Floats) -> Ints:
        """Find the row of each test's smallest p-value."""
        tests = np.repeat(np.arange(len(self.starts)), self.sizes)
        return self.rows[np.lexsort((pvalues[self.rows], tests))[self.starts]]


@dataclass(frozen=True, eq=False, kw_only=True)
class RowTests:
    """The test that each row gives by itself. NaN stands for a row that gives none."""

    test: str
    """Completes "Tests: ..."."""
    pvalues: Floats
    statistics: Floats | None = None
    effects: Floats | None = None
    effect_label: str = "Effect"
    scores: Floats | None = None
    """The z-scores from which e-values are made, if the rows allow for that."""
    errors: Floats | None = None
    """Their standard errors, on the scale of the typical effect."""
    is_relative: bool = False
    """That scale is the control's mean."""
    notices: tuple[Notice, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Design:
    """How the rows of a table make up its tests."""

    series: Series
    experiment: str | None
    labels: list[str]
    """The columns that name a test, with the experiment's first."""
    facts: FileFacts
    roles: dict[str, str]
    invalid: Bools | None = None
    is_summed: bool = False
    """Each test's rows were added up, so that its last look has them all."""
    how: tuple[str, ...] = ()
    settled: dict[str, Any] = field(default_factory=dict)


def one_test_each(
    table: Table, tests: RowTests, design: Design, options: ReadOptions
) -> ComputedTests:
    """Give each series of looks one value, in the row of its first look.

    The first look fixes a test's place, since the time of its last may depend on its result.
    """
    series = design.series
    taken = series.best(tests.pvalues) if options.looks else series.last

    def placed(values: Floats) -> Floats:
        column = np.full(table.n_rows, np.nan)
        column[series.first] = values[taken]
        return column

    pvalues = np.maximum(placed(tests.pvalues), _SMALLEST_PVALUE)
    computation = Computation(
        test=tests.test,
        statistics=None if tests.statistics is None else placed(tests.statistics),
        effects=None if tests.effects is None else placed(tests.effects),
        effect_label=tests.effect_label,
        alternative=options.alternative or TWO_SIDED,
        looks=options.looks,
        may_be_watched=not design.facts.shares_samples or bool(series.n_repeats),
        may_be_peeked=tests.scores is not None,
        is_relative=tests.is_relative,
        columns=design.roles,
    )
    values, name, settled = pvalues, "computed p-value", dict(design.settled)
    if options.looks:
        _require_at_most(options.looks, table, design)
        values = np.minimum(options.looks * pvalues, 1)
    elif options.peeked:
        typical = settled["typical_effect"] = _typical_effect(tests, options)
        assert tests.scores is not None and tests.errors is not None
        errors = placed(tests.errors)
        reach = np.divide(typical, errors, out=np.zeros(len(errors)), where=errors > 0)
        evalues = mixture_evalues(placed(tests.scores), reach, computation.alternative)
        values, name = np.where(np.isnan(pvalues), np.nan, evalues), "computed e-value"
        computation = replace(
            computation, typical_effect=typical, naive_pvalues=pvalues, reach=reach
        )
    notices = tests.notices
    if series.n_repeats and not options.looks and not options.peeked:
        looks = _repeated_looks(design)
        notices = (looks, *(notice for notice in notices if notice.code != looks.code))
    if options.looks or options.peeked:
        by_end = check_end_order(table, series.first, series.last, options)
        notices = (by_end, *notices) if by_end else notices
    merged = np.ones(table.n_rows, dtype=bool)
    merged[series.first] = False
    extended, column = with_column(table, name, values)
    id_column = next(iter(design.labels), "")
    if options.id_column is not None:
        id_column = options.id_column and table.find(options.id_column, "id_column")
    ids_from = id_column
    if len(design.labels) > 1 and id_column == design.labels[0]:
        extended, ids_from = with_column(
            extended, "computed ID", joined_labels(table, design.labels)
        )
    facts = design.facts
    if computation.effects is not None:
        extended, effect = with_column(extended, "computed effect", computation.effects)
        facts = replace(facts, effect_column=effect)
    return ComputedTests(
        table=extended,
        column=column,
        id_column=id_column,
        ids_from=ids_from,
        facts=facts,
        computation=computation,
        how=(*([describe_roles(design.roles)] if design.roles else []), *design.how),
        notices=notices,
        settled=settled,
        merged=merged if design.invalid is None else merged & ~design.invalid,
        invalid=design.invalid,
        cluster_by=design.experiment if _has_several_tests(table, design) else None,
    )


def _has_several_tests(table: Table, design: Design) -> bool:
    """Tell whether an experiment has several tests. Looks do not count, so no result decides."""
    if design.experiment is None:
        return False
    experiments = keys_of(table, [design.experiment])[design.series.first]
    return bool(np.bincount(experiments, minlength=1).max() > 1)


def _require_at_most(most: int, table: Table, design: Design) -> None:
    series = design.series
    if (sizes := series.sizes).max(initial=0) <= most:
        return
    row = int(series.first[sizes.argmax()])
    cells = [table.text(name, slice(row, row + 1))[0].as_py() for name in design.labels]
    raise InputError(
        f"{table.locate(row)}: the test {quoted(' / '.join(cells) or row + 1)} has "
        f"{counted(int(sizes.max()), 'row')}, but at most {counted(most, 'look')} were to be "
        "taken. State the most looks that any test could have had.",
        setting="looks",
    )


def _typical_effect(tests: RowTests, options: ReadOptions) -> float:
    if tests.scores is None:
        raise InputError(
            "To allow for peeking, each test needs an estimate with its standard error, or a "
            "variant with its control. Otherwise state the most looks that a test could have had.",
            setting="looks",
        )
    if options.typical_effect is None and not tests.is_relative:
        raise InputError(
            "To allow for peeking, state the size of a typical real effect, in the unit of the "
            "estimates. Choose it without looking at the results.",
            setting="typical_effect",
        )
    return options.typical_effect or USUAL_RELATIVE_EFFECT


def _repeated_looks(design: Design) -> Notice:
    looks = counted(int(design.series.sizes.max()), "look")
    used = "their total" if design.is_summed else "the last"
    return Notice(
        "repeated-looks",
        "The tests were looked at repeatedly",
        f"The file has up to {looks} at a test, and only {used} was used. If a test was stopped "
        "because it looked good, its p-value is not valid.",
        "caution",
        "no test was stopped because of how it looked",
    )
