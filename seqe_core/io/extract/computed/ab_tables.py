"""Computes tests from an A/B table, which has a row for each comparison or for each arm."""

from dataclasses import replace

import numpy as np

from seqe_core.base.notice import Notice, remedy
from seqe_core.base.text import listed, quoted
from seqe_core.errors import InputError
from seqe_core.io.columns.spelling import plain_name
from seqe_core.io.extract.computed import labels
from seqe_core.io.extract.computed.ab_reshaping import one_row_per_arm, one_row_per_metric
from seqe_core.io.extract.computed.ab_rows import Rows, Span, arm_column, describe_rows
from seqe_core.io.extract.computed.arm_checks import check_arms
from seqe_core.io.extract.computed.arm_columns import (
    CONTROL,
    ArmColumns,
    control_among,
    find_arm_columns,
    is_named_control,
)
from seqe_core.io.extract.computed.arm_tests import (
    Summaries,
    against_control,
    among_arms,
    read_summaries,
)
from seqe_core.io.extract.computed.columns import NumberReader
from seqe_core.io.extract.computed.looks import Design, RowTests, Series, one_test_each
from seqe_core.io.extract.computed.result import ComputedTests
from seqe_core.io.layouts.facts import find_facts
from seqe_core.io.options import ARM_ROLES, ReadOptions
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Bools, Floats, Ints
from seqe_core.stats.summary_tests import TWO_SIDED

_SHORT_REPORT = 50
_YES = ("1", "true", "yes", "y", "t")


def recognise_ab(table: Table, options: ReadOptions) -> str | None:
    """Say which columns hold the numbers of A/B tests, if some do."""
    if options.column or options.se_column or not (found := find_arm_columns(table, options)):
        return None
    if not found.is_wide and not arm_column(table, options, found):
        return None
    return f"The columns {listed(found.names, 6)} seem to hold the numbers of A/B tests."


def is_short_report(table: Table) -> bool:
    """Tell whether a table has the numbers of a few A/B tests, with several metrics for each."""
    if table.n_rows > _SHORT_REPORT or not (found := find_arm_columns(table, ReadOptions())):
        return False
    return found.is_wide and bool(labels.metric_columns(table, ReadOptions(), found.names))


def report_labels(table: Table, options: ReadOptions) -> list[str]:
    """List the columns that together name the tests of a short report, unless the user chose."""
    found = find_arm_columns(table, ReadOptions())
    taken = found.names if found else []
    experiment = labels.experiment_column(table, ReadOptions(), taken)
    if experiment is None or options.id_column not in (None, experiment):
        return []
    return [experiment, *labels.metric_columns(table, ReadOptions(), taken)]


def from_ab_table(table: Table, options: ReadOptions) -> ComputedTests:
    """Test each variant against its control, or else the arms of each experiment together."""
    if options.df is not None or options.se_column is not None:
        raise InputError("A/B tests take no degrees of freedom or standard errors.", setting="kind")
    if not (found := find_arm_columns(table, options)):
        raise InputError(
            "A/B tests need trials with successes, or trials with a mean and a variance or sd. "
            "Name the columns as in --role trials=NAME --role successes=NAME, and if a row has "
            f"both arms also control-trials and so on. The columns are: {listed(table.names, 30)}.",
            setting="roles",
        )
    if reshaped := one_row_per_metric(table, found, options):
        return from_ab_table(*reshaped)
    if len(found.candidates) > 2:
        return from_ab_table(*one_row_per_arm(table, found, options))
    reader = NumberReader(table, options.skip_invalid)
    compare = _compare_columns if found.is_wide else _compare_rows
    tests, design, span = compare(reader, found, options)
    return one_test_each(table, _for_span(tests, span, options), design, options)


def _for_span(tests: RowTests, span: Span, options: ReadOptions) -> RowTests:
    """Say that periods were added up. Windows that overlap cannot be, and give no e-values."""
    if span is Span.OWN_PERIOD:
        return replace(tests, test=f"{tests.test}, on each arm's rows added up")
    if span is Span.WINDOW and options.peeked:
        raise InputError(
            "The rows seem to be rolling windows, which overlap. To allow for peeking, give the "
            "totals since each test began, or state the most looks that a test could have had.",
            setting="looks",
        )
    return replace(tests, scores=None) if span is Span.WINDOW else tests


def _compare_columns(
    reader: NumberReader, found: ArmColumns, options: ReadOptions
) -> tuple[RowTests, Design, Span]:
    sides = sorted(found.candidates)
    is_assigned = any(role.removeprefix("control-") in ARM_ROLES for role in options.role_columns)
    first = CONTROL if is_assigned else control_among(sides, options.control)
    if first is None:
        _refuse_if_sided(sides, options)
    first = first or sides[0]
    second = next(side for side in sides if side != first)
    columns = found.settled(first, is_control=True), found.settled(second)
    control, variant = (read_summaries(reader, arm) for arm in columns)
    arm = arm_column(reader.table, options, found)
    rows = describe_rows(reader.table, options, found, arm, variant)
    if rows.span is Span.OWN_PERIOD:
        control, variant = (each.accumulated(rows.series) for each in (control, variant))
    tests = against_control(control, variant, options)
    if first not in (CONTROL, "c") or options.control:
        tests = replace(tests, test=f"{tests.test} against {quoted(first.upper())}")
    roles = {f"control-{role}": name for role, name in columns[0].items()} | columns[1]
    design = _design(reader, rows, roles)
    return _checked(reader.table, tests, control, variant, design, options), design, rows.span


def _checked(
    table: Table,
    tests: RowTests,
    control: Summaries,
    variant: Summaries,
    design: Design,
    options: ReadOptions,
) -> RowTests:
    last = design.series.last
    experiments = labels.keys_of(table, [design.experiment])[last] if design.experiment else last
    if design.experiment is None and design.labels:  # all tests are of one experiment
        experiments = np.zeros_like(last)
    found = check_arms(
        control.at(last), variant.at(last), tests.pvalues[last], experiments, options
    )
    return replace(tests, notices=found)


def _compare_rows(
    reader: NumberReader, found: ArmColumns, options: ReadOptions
) -> tuple[RowTests, Design, Span]:
    table, roles = reader.table, found.settled(next(iter(found.candidates)))
    if not (arm := arm_column(table, options, found)):
        message = "No column says which arm a row belongs to. Name it with --role arm=NAME."
        raise InputError(message, setting="roles")
    numbers = read_summaries(reader, roles)
    rows = describe_rows(table, options, found, arm, numbers)
    if rows.span is Span.OWN_PERIOD:
        numbers = numbers.accumulated(rows.series)
    units = labels.keys_of(table, [rows.experiment, *rows.metrics])
    groups = labels.combined(units, _look_numbers(rows))
    if labels.n_distinct(keys := labels.combined(groups, labels.keys_of(table, [arm]))) < len(keys):
        repeats = np.ones(len(keys), dtype=bool)
        repeats[Series.of(keys).first] = False
        raise InputError(
            f"{table.locate_cell(int(repeats.argmax()), arm)}: this arm of this experiment has "
            "another row too. Name the column that tells them apart: the experiment's as the ID "
            "column, or another with --role metric=NAME or --role look=NAME.",
            setting="roles",
        )
    is_total = labels.total_rows(table, arm)
    is_control, against = _find_controls(table, arm, groups, ~is_total, options)
    place = np.argsort(rows.series.rows).astype(np.float64)
    if is_control is None:
        reader.refuse(arm, is_total, "is a total, and no arm")
        names = _arm_names(table, arm, ~is_total)[0]
        is_first = np.zeros(len(groups), dtype=bool)
        is_first[Series.of(groups).first] = True
        series = Series.of(units, _look_numbers(rows), is_first)
        tests = replace(among_arms(numbers, groups), notices=(_no_control(names),))
        design = _design(reader, replace(rows, arm=None, series=series), roles | {"arm": arm})
        return tests, design, rows.span
    controls = np.full(labels.n_distinct(groups), -1)
    controls[groups[is_control]] = np.flatnonzero(is_control)
    is_second = is_control & (controls[groups] != np.arange(len(groups)))
    reader.refuse(arm, is_second, "is one of several controls in its experiment")
    reader.refuse(arm, (controls[groups] < 0) & ~is_total, "has no control in its experiment")
    control = numbers.at(np.where(is_control, -1, controls[groups]))
    tests = against_control(control, numbers, options)
    series = Series.of(labels.combined(units, labels.keys_of(table, [arm])), place, ~is_control)
    design = _design(reader, replace(rows, series=series), roles)
    tests = _checked(table, tests, control, numbers, design, options)
    return replace(tests, test=f"{tests.test}{against}"), design, rows.span


def _look_numbers(rows: Rows) -> Floats:
    """Give the rows of one look the same number, whichever arm they are of."""
    if rows.times is not None:
        return rows.times
    return rows.series.running_totals(np.ones(len(rows.series.rows)))


def _arm_names(table: Table, arm: str, rows: Bools) -> tuple[list[str], Ints]:
    encoded = table.text(arm).filter(rows).combine_chunks().dictionary_encode()
    return encoded.dictionary.to_pylist(), np.asarray(encoded.indices, dtype=np.int64)


def _find_controls(
    table: Table, arm: str, groups: Ints, is_arm: Bools, options: ReadOptions
) -> tuple[Bools | None, str]:
    """Mark the rows of the controls. The words name them, where that is not plain."""
    names, codes = _arm_names(table, arm, is_arm)
    found, against = _controls_among(arm, names, codes, groups[is_arm], options)
    if found is None:
        return None, against
    is_control = np.zeros(table.n_rows, dtype=bool)
    is_control[is_arm] = found
    return is_control, against


def _controls_among(
    arm: str, names: list[str], codes: Ints, groups: Ints, options: ReadOptions
) -> tuple[Bools | None, str]:
    if options.control is None and plain_name(arm).removeprefix("is ") in ("control", "baseline"):
        return np.array([name.lower() in _YES for name in names])[codes], ""
    control = control_among(names, options.control)
    if control is not None and options.control is None and is_named_control(control):
        return np.array(list(map(is_named_control, names)))[codes], ""
    if control is not None:
        return codes == names.index(control), f" against {quoted(control)}"
    _refuse_if_sided(names, options)
    if set(np.bincount(groups).tolist()) - {0} != {2}:
        return None, ""
    is_control = np.zeros(len(groups), dtype=bool)
    alphabetical = np.argsort(np.argsort(names)).astype(np.float64)
    is_control[Series.of(groups, alphabetical[codes]).first] = True
    return is_control, " against the alphabetically first arm"


def _refuse_if_sided(arms: list[str], options: ReadOptions) -> None:
    if options.alternative not in (None, TWO_SIDED) or (options.peeked and len(arms) > 2):
        raise InputError(
            f"This analysis needs a control, and the arms' names show none: {listed(arms)}. "
            "Say which arm is the control.",
            setting="control",
            options=arms[:30],
        )


def _no_control(arms: list[str]) -> Notice:
    ways = [remedy(f"{quoted(min(arms))} is the control", control=min(arms))]
    return Notice(
        "no-control",
        "No arm is named as the control",
        "So each experiment is one test, and a discovery means that some of its arms differ.",
        "note",
        remedies=tuple(ways) if len(min(arms)) == 1 else (),
    )


def _design(reader: NumberReader, rows: Rows, roles: dict[str, str]) -> Design:
    table = reader.table
    facts = find_facts(table, None, rows.experiment or "")
    if rows.experiment is None and rows.labels:  # all tests are of one experiment
        facts = replace(facts, shares_samples=True, finished=True)
    elif not facts.date_column and is_short_report(table):
        facts = replace(facts, finished=True)
    # A label that merely repeats, such as a team's, does not show that its tests share data.
    is_experiment = len(rows.labels) > 1 or labels.names_experiments(table, rows.experiment)
    named_roles = {"arm": rows.arm, "metric": next(iter(rows.metrics), None), "look": rows.look}
    return Design(
        series=rows.series.without(labels.total_rows(table, rows.experiment, rows.arm)),
        experiment=rows.experiment if is_experiment else None,
        labels=rows.labels,
        facts=replace(facts, description="an A/B table"),
        roles=roles | {role: name for role, name in named_roles.items() if name},
        invalid=reader.invalid,
        is_summed=rows.span is Span.OWN_PERIOD,
        settled={"kind": "ab", "column": None},
    )
