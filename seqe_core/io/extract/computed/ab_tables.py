"""Computes tests from an A/B table, which has a row for each comparison or for each arm."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from seqe_core import study_design
from seqe_core.base.notice import Notice, remedy
from seqe_core.base.text import counted, joined, listed, quoted
from seqe_core.base.vocabulary import experiments
from seqe_core.base.vocabulary.arm_names import CONTROL
from seqe_core.errors import InputError
from seqe_core.io.columns import labels
from seqe_core.io.columns.role_columns import NumberReader
from seqe_core.io.extract.computed.ab_reshaping import reshaped
from seqe_core.io.extract.computed.ab_rows import Rows, Span, find_labels, find_looks
from seqe_core.io.extract.computed.arm_checks import check_allocation, check_arms
from seqe_core.io.extract.computed.arm_tests import (
    Both,
    Pairs,
    Summaries,
    against_control,
    among_arms,
    read_summaries,
)
from seqe_core.io.extract.computed.looks import RowGrouping, RowTests, one_test_each
from seqe_core.io.extract.computed.result import ComputedTests
from seqe_core.io.extract.computed.summary_rows import find_summary_rows
from seqe_core.io.identify.arm_columns import (
    Arm,
    ArmColumns,
    control_among,
    is_short_report,
    require_arms,
)
from seqe_core.io.layouts.facts import find_facts
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table
from seqe_core.notices import experiments as notices
from seqe_core.stats.arrays import Bools, Floats, Ints
from seqe_core.stats.series import Series, combined, n_distinct
from seqe_core.stats.summary_tests import TWO_SIDED

_YES = ("1", "true", "yes", "y", "t")


def check_splits(table: Table, found: ArmColumns) -> list[Notice]:
    """Check the sample ratios in a table that has A/B numbers beside its own p-values."""
    with suppress(InputError):
        tests = from_ab_table(table, found, ReadOptions(skip_invalid=True))
        if tests.table.n_rows == table.n_rows:
            return [each for each in tests.notices if isinstance(each, notices.UnevenRows)]
    return []


def from_ab_table(table: Table, found: ArmColumns, options: ReadOptions) -> ComputedTests:
    """Test each variant against its control, or else the arms of each experiment together."""
    if options.df is not None or options.se_column or options.interval_level:
        message = "A/B tests take no degrees of freedom, standard errors or intervals."
        raise InputError(message, setting="kind")
    if longer := reshaped(table, found, options):
        long, options = longer
        computed = from_ab_table(long, require_arms(long, options), options)
        uses = {**dict.fromkeys(found.names, "Numbers of an arm"), **computed.uses}
        return replace(computed, uses=uses)
    rows = find_labels(table, options, found)
    if not found.is_wide and not rows.arm:
        message = "No column says which arm a row belongs to. Name it with --role arm=NAME."
        raise InputError(message, setting="roles")
    columns, against = _control_first(found, options)
    rows = replace(rows, is_summary=find_summary_rows(rows, columns))
    reader = NumberReader(table, options.skip_invalid, ignored=rows.is_summary)
    arms = [read_summaries(reader, arm) for arm in columns]
    rows = find_looks(rows, arms, options)
    roles = columns[-1] | ({"arm": rows.arm} if rows.arm else {})
    if found.is_wide:
        roles = {f"control-{role}": name for role, name in columns[0].items()} | roles
        pairs = _pairs(rows, (arms[0], arms[1]), rows.series, np.arange(table.n_rows))
        tests = _against_controls(pairs, rows, against, options)
    else:
        tests, rows = _compare_rows(reader, rows, arms[0], options)
    if found.is_guessed and options.kind is None:
        n, x = (joined([quoted(arm[role]) for arm in columns]) for role in ("trials", "successes"))
        tests = tests.with_notices(notices.COUNTS_GUESSED(trials=n, successes=x))
    if n_rows := int(rows.is_summary.sum()):
        first = table.locate(int(rows.is_summary.argmax()))
        tests = tests.with_notices(notices.SUMMARY_ROWS(rows=counted(n_rows, "row"), first=first))
    tests = _describe_span(tests, rows, options)
    return one_test_each(table, tests, _grouping(reader, rows, roles, arms[-1].trials), options)


def _control_first(found: ArmColumns, options: ReadOptions) -> tuple[list[Arm], str]:
    """Give the columns of each arm, and words that name the control where that is not plain."""
    sides = sorted(found.candidates)
    if not found.is_wide:
        return [found.settled(sides[0])], ""
    given = CONTROL if options.names_arm_columns else options.control
    first = control_among(sides, given, of_columns=True)
    if first is None:
        _refuse_if_sided(sides, options)
    first = first or sides[0]
    second = next(side for side in sides if side != first)
    is_plain = first in (CONTROL, "c") and not options.control
    against = "" if is_plain else f" against {quoted(first.capitalize())}"
    return [found.settled(first, is_control=True), found.settled(second)], against


def _pairs(rows: Rows, arms: Both, series: Series, controls: Ints) -> Pairs:
    """Put the numbers of each row beside those of its control, which are in the row `controls`."""
    units = rows.keys(rows.experiment, *rows.metrics)[series.first] if rows.arm else series.first
    n_variants, paired = np.bincount(units, minlength=1)[units], (arms[0].at(controls), arms[1])
    if rows.span is not Span.OWN_PERIOD:
        return Pairs.of_totals(paired, series, n_variants)
    first, second = (arm.accumulated(rows.series) for arm in arms)
    return Pairs.of_periods(paired, (first.at(controls), second), series, n_variants)


def _against_controls(pairs: Pairs, rows: Rows, against: str, options: ReadOptions) -> RowTests:
    tests, last = against_control(pairs, options), pairs.series.last
    # Without a column of experiments, labelled rows are all of one.
    keys = rows.keys(rows.experiment)[last] if rows.labels else last
    control, variant = pairs.control.at(last), pairs.variant.at(last)
    return replace(tests, test=tests.test + against).with_notices(
        *check_allocation(pairs, rows.found.names),
        *check_arms(control, variant, tests.pvalues[last], keys, options),
    )


def _compare_rows(
    reader: NumberReader, rows: Rows, numbers: Summaries, options: ReadOptions
) -> tuple[RowTests, Rows]:
    """Compare arms that have rows of their own. The `Rows` that come back are those of tests."""
    table, arm, is_arm = rows.table, rows.arm or "", ~rows.is_summary
    units = rows.keys(rows.experiment, *rows.metrics)
    place = rows.series.running_totals(np.ones(table.n_rows))
    times = place if rows.times is None else rows.times
    groups = combined(units, times)
    arms = labels.keys_of(table, [arm])
    if (repeats := Series.of(combined(groups, arms)).is_repeat(table.n_rows)).any():
        raise InputError(
            f"{table.locate_cell(int(repeats.argmax()), arm)}: this arm of this experiment has "
            "another row too. Name the column that tells them apart: the experiment's as the ID "
            "column, or another with --role metric=NAME or --role look=NAME.",
            setting="roles",
        )
    encoded = table.text(arm).filter(is_arm).combine_chunks().dictionary_encode()
    names, codes = encoded.dictionary.to_pylist(), np.asarray(encoded.indices, dtype=np.int64)
    is_control = np.zeros(table.n_rows, dtype=bool)
    is_control[is_arm], against = _find_controls(arm, names, codes, groups[is_arm], options)
    controls = np.full(n_distinct(groups), -1)
    controls[groups[is_control]] = np.flatnonzero(is_control)
    is_second = is_control & (controls[groups] != np.arange(len(groups)))
    reader.refuse(arm, is_second, "is one of several controls in its experiment")
    reader.refuse(arm, controls[groups] < 0, "has no control in its experiment")
    series = Series.of(combined(units, arms), place, is_arm & ~is_control)
    pairs = _pairs(rows, (numbers, numbers), series, np.where(is_control, -1, controls[groups]))
    if against is not None:
        return _against_controls(pairs, rows, against, options), replace(rows, series=series)
    totals = numbers.accumulated(rows.series) if rows.span is Span.OWN_PERIOD else numbers
    first = min(names)
    ways = [remedy(f"{quoted(first)} is the control", control=first)] if len(first) == 1 else []
    tests = among_arms(totals, groups).with_notices(
        *check_allocation(pairs, rows.found.names, units), notices.NO_CONTROL(*ways)
    )
    is_first = ~Series.of(groups).is_repeat(table.n_rows)
    return tests, replace(rows, arm=None, series=Series.of(units, times, is_first))


def _find_controls(
    arm: str, names: list[str], codes: Ints, groups: Ints, options: ReadOptions
) -> tuple[Bools, str | None]:
    """Mark the rows of the controls, with words that name them where that is not plain.

    The words are None if there is no control. The marked rows then only serve to check the splits.
    """
    if options.control is None and experiments.IS_CONTROL.fits(arm):
        return np.array([name.lower() in _YES for name in names])[codes], ""
    control = control_among(names, options.control)
    if control and options.control is None and experiments.CONTROL_LABEL.fits(control):
        return np.array(list(map(experiments.CONTROL_LABEL.fits, names)))[codes], ""
    if control is not None:
        return codes == names.index(control), f" against {quoted(control)}"
    _refuse_if_sided(names, options)
    by_name = Series.of(groups, np.argsort(np.argsort(names)).astype(np.float64)[codes])
    against = " against the alphabetically first arm" if (by_name.sizes == 2).all() else None
    return ~by_name.is_repeat(len(groups)), against


def _refuse_if_sided(arms: list[str], options: ReadOptions) -> None:
    if options.alternative not in (None, TWO_SIDED) or (options.peeked and len(arms) > 2):
        raise InputError(
            f"This analysis needs a control, and the arms' names show none: {listed(arms)}. "
            "Say which arm is the control.",
            setting="control",
            options=arms[:30],
        )


def _describe_span(tests: RowTests, rows: Rows, options: ReadOptions) -> RowTests:
    """Say how a test's rows became one. Windows that overlap give no e-values."""
    if rows.span is Span.WINDOW and options.peeked:
        raise InputError(
            "The rows seem to be rolling windows, which overlap. To allow for peeking, give the "
            "totals since each test began, or state the most looks that a test could have had.",
            setting="looks",
        )
    if rows.span is Span.OWN_PERIOD:
        steps = ("The periods of each arm were added up.", *tests.steps)
        return replace(tests, test=f"{tests.test}, on each arm's rows added up", steps=steps)
    if rows.series.n_repeats and not options.looks:
        tests = replace(tests, test=f"{tests.test}, on each test's last row")
    return replace(tests, scores=None) if rows.span is Span.WINDOW else tests


def _grouping(
    reader: NumberReader, rows: Rows, roles: dict[str, str], trials: Floats
) -> RowGrouping:
    table, is_labelled = rows.table, bool(rows.labels)
    signs = {
        study_design.AB_NUMBERS: True,
        study_design.ONE_EXPERIMENT: rows.experiment is None and is_labelled,
        study_design.SHORT_REPORT: is_short_report(table),
    }
    facts = find_facts(table, None, rows.experiment or "")
    facts = study_design.showing(facts, *(sign for sign in signs if signs[sign]))
    # A label that merely repeats, such as a team's, does not show that its tests share data.
    is_clustered = rows.experiment is not None and (
        len(rows.labels) > 1
        or labels.names_experiments(rows.experiment)
        or (Series.of(rows.keys(rows.experiment)).never_changes(trials) and np.nanstd(trials) > 0)
    )
    named_roles = {"metric": next(iter(rows.metrics), None), "look": rows.look}
    return RowGrouping(
        series=rows.series.without(rows.is_summary),
        labels=rows.labels,
        is_clustered=bool(is_clustered),
        runs=rows.runs,
        facts=replace(facts, description="an A/B table"),
        roles=roles | {role: name for role, name in named_roles.items() if name},
        invalid=reader.invalid,
        is_summed=rows.span is Span.OWN_PERIOD,
        settled={"kind": "ab", "column": None},
    )
