"""Turns the rows that are repeated looks at one test into that one test."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seqe_core import study_design
from seqe_core.base.file_facts import FileFacts
from seqe_core.base.notice import Notice
from seqe_core.base.text import counted, listed, quoted
from seqe_core.errors import InputError
from seqe_core.io.columns.labels import joined_labels, keys_of
from seqe_core.io.extract.computed.end_dates import check_end_order
from seqe_core.io.extract.computed.result import ComputedTests
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table, with_column
from seqe_core.notices.experiments import REPEATED_LOOKS, RERUNS
from seqe_core.stats.arrays import Bools, Floats, Ints
from seqe_core.stats.peeking import mixture_evalues
from seqe_core.stats.series import Series
from seqe_core.stats.summary_tests import TWO_SIDED
from seqe_core.stream import Computation

USUAL_RELATIVE_EFFECT = 0.05
_SMALLEST_PVALUE = 1e-300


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
    steps: tuple[str, ...] = ()
    """What was done to the numbers first, in sentences for a manuscript."""
    notices: tuple[Notice, ...] = ()

    def with_notices(self, *notices: Notice) -> "RowTests":
        return replace(self, notices=(*self.notices, *notices))


@dataclass(frozen=True, eq=False, kw_only=True)
class RowGrouping:
    """How the rows of a table make up its tests."""

    series: Series
    labels: list[str]
    """The columns that name a test, with the experiment's first."""
    is_clustered: bool = False
    """The tests of one experiment share their data."""
    runs: Ints | None = None
    """If experiments were run again under their names: the number of each row's run."""
    facts: FileFacts
    roles: dict[str, str] = field(default_factory=dict)
    invalid: Bools | None = None
    is_summed: bool = False
    """Each test's rows were added up, so that its last look has them all."""
    settled: dict[str, Any] = field(default_factory=dict)


def one_test_each(
    table: Table, tests: RowTests, grouping: RowGrouping, options: ReadOptions
) -> ComputedTests:
    """Give each series of looks one value, in the row of its first look.

    The first look fixes a test's place, since the time of its last may depend on its result.
    """
    series = grouping.series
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
        may_be_watched=not grouping.facts.shares_samples or bool(series.n_repeats),
        may_be_peeked=tests.scores is not None,
        is_relative=tests.is_relative,
        columns=grouping.roles,
        steps=tests.steps,
    )
    values, name, settled = pvalues, "computed p-value", dict(grouping.settled)
    if options.looks:
        _require_at_most(options.looks, table, grouping)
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
    notices = [*tests.notices]
    if options.looks or options.peeked:
        notices[:0] = check_end_order(table, series.first, series.last, options)
    elif series.n_repeats:
        used = "their total" if grouping.is_summed else "the last"
        looks = REPEATED_LOOKS(looks=counted(int(series.sizes.max()), "look"), used=used)
        notices = [looks, *(notice for notice in notices if notice.code != looks.code)]
    merged = np.ones(table.n_rows, dtype=bool)
    merged[series.first] = False
    extended, column = with_column(table, name, values)
    names, facts = [*grouping.labels], grouping.facts
    ids_from = id_column = next(iter(names), "")
    if options.id_column is not None:
        ids_from = id_column = options.id_column and table.find(options.id_column, "id_column")
    if grouping.runs is not None:
        extended, names[0] = _with_run_numbers(extended, names[0], grouping.runs)
        reruns = pc.unique(extended.text(names[0]).filter(grouping.runs > 1)).to_pylist()
        notices.append(RERUNS(names=listed(reruns, 3)))
    if names != [id_column] and id_column in grouping.labels[:1]:
        extended, ids_from = with_column(extended, "computed ID", joined_labels(extended, names))
    if computation.effects is not None:
        extended, effect = with_column(extended, "computed effect", computation.effects)
        facts = replace(facts, effect_column=effect)
    if series.n_repeats:
        facts = study_design.showing(facts, study_design.REPEATED_LOOKS)
    # Only the first looks count here, so that no result decides whether there are clusters.
    experiments = keys_of(extended, names[:1])[series.first] if grouping.is_clustered else None
    has_clusters = experiments is not None and np.bincount(experiments, minlength=1).max() > 1
    read = [f"{role.replace('-', ' ')}: {quoted(name)}" for role, name in grouping.roles.items()]
    return ComputedTests(
        table=extended,
        column=column,
        id_column=id_column,
        ids_from=ids_from,
        facts=facts,
        computation=computation,
        how=(f"Columns read as {'; '.join(read)}.", *tests.steps) if read else tests.steps,
        notices=tuple(notices),
        settled=settled,
        merged=merged if grouping.invalid is None else merged & ~grouping.invalid,
        invalid=grouping.invalid,
        uses={name: "Names the tests" for name in grouping.labels if name != id_column},
        cluster_by=names[0] if has_clusters else None,
    )


def _with_run_numbers(table: Table, column: str, runs: Ints) -> tuple[Table, str]:
    """Add names such as "Banner (2)". A first run keeps its name, and so its place in a plan."""
    suffixes = pa.array(["", *(f" ({run})" for run in range(2, runs.max() + 1))]).take(runs - 1)
    names = pc.binary_join_element_wise(table.text(column), suffixes, "")
    return with_column(table, f"{column} and run", names)


def _require_at_most(most: int, table: Table, grouping: RowGrouping) -> None:
    series = grouping.series
    if (sizes := series.sizes).max(initial=0) <= most:
        return
    row = int(series.first[sizes.argmax()])
    cells = [table.text(name, slice(row, row + 1))[0].as_py() for name in grouping.labels]
    apart = f" If rows with the same {listed(grouping.labels)} are separate tests, add IDs."
    raise InputError(
        f"{table.locate(row)}: the test {quoted(' / '.join(cells) or row + 1)} has "
        f"{counted(int(sizes.max()), 'row')}, but at most {counted(most, 'look')} were to be "
        f"taken. State the most looks that any test could have had.{apart if cells else ''}",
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
