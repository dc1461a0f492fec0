"""Works out what the rows of an A/B table stand for: experiments, arms, metrics and looks."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from seqe_core.base import vocabulary as roles
from seqe_core.base.vocabulary import experiments
from seqe_core.io.columns import labels
from seqe_core.io.columns.candidates import detect_id_column
from seqe_core.io.columns.role_columns import assigned
from seqe_core.io.extract.computed.arm_tests import Summaries
from seqe_core.io.extract.computed.reruns import find_runs
from seqe_core.io.identify.arm_columns import ArmColumns, arm_column
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Bools, Floats, Ints
from seqe_core.stats.series import Series, combined, n_distinct


class Span(Enum):
    """The stretch of time whose numbers a row has."""

    SO_FAR = auto()
    """Or all rows are of the same people, as in a cohort. Either way, the last row counts."""
    OWN_PERIOD = auto()
    WINDOW = auto()
    """The last few periods, so that neighbouring rows overlap."""


@dataclass(frozen=True, eq=False)
class Rows:
    """What the rows of an A/B table stand for."""

    table: Table
    found: ArmColumns
    experiment: str | None
    arm: str | None
    metrics: list[str]
    series: Series
    """The looks at each arm, or in a wide table at each comparison."""
    is_summary: Bools
    """The rows that only sum up others."""
    runs: Ints | None = None
    """If experiments were run again under their names: the number of each row's run."""
    look: str | None = None
    times: Floats | None = None
    span: Span = Span.SO_FAR

    @property
    def labels(self) -> list[str]:
        return [name for name in (self.experiment, self.arm, *self.metrics) if name]

    @property
    def taken(self) -> list[str]:
        return [*self.found.names, *self.labels]

    def keys(self, *columns: str | None) -> Ints:
        """Give rows of one run the same number if they agree in `columns`, but no summary row."""
        keys = labels.keys_of(self.table, columns)
        if self.is_summary.any():
            keys = combined(keys, self.is_summary.cumsum() * self.is_summary)
        return keys if self.runs is None else combined(keys, self.runs)


def find_labels(table: Table, options: ReadOptions, found: ArmColumns) -> Rows:
    """Find the columns that name each row's experiment, arm and metric."""
    arm = arm_column(table, options, found)
    metrics = labels.metric_columns(table, options, [*found.names, arm])
    taken = [*found.names, arm, *metrics]
    experiment = labels.find_repeated_id(table, options, taken)
    if found.is_wide and experiment is None and options.id_column is None:
        best = detect_id_column(table, "")
        experiment = None if best in (*taken, *labels.time_columns(table)) else best
    elif not found.is_wide and not labels.names_experiments(experiment):
        # A comparison has several rows, so a column that leaves them alone names no experiments.
        n_alone = np.count_nonzero(np.bincount(labels.keys_of(table, [experiment, *metrics])) == 1)
        is_needless = metrics and n_distinct(labels.keys_of(table, [arm, *metrics])) == table.n_rows
        if n_alone == table.n_rows or (is_needless and n_alone > table.n_rows / 4):
            experiment = None
    none = np.zeros(table.n_rows, dtype=bool)
    return Rows(table, found, experiment, arm, metrics, Series.single(table.n_rows), none)


def find_looks(rows: Rows, arms: list[Summaries], options: ReadOptions) -> Rows:
    """Tell the rows that are separate tests from those that are looks at one test."""
    table, trials, keys = rows.table, arms[-1].trials, rows.keys(*rows.labels)
    if n_distinct(keys) == table.n_rows:
        return rows
    look, times = labels.look_times(table, options, keys, rows.taken)
    # Rows that no time tells apart may be separate tests, by a label with an unusual name.
    moments = keys if times is None else combined(keys, times)
    if times is not None or not Series.of(keys).grows(trials):
        for name in labels.text_columns(table, rows.taken):
            finer = combined(moments, codes := labels.keys_of(table, [name]))
            if n_distinct(finer) > n_distinct(moments):
                rows = replace(rows, metrics=[*rows.metrics, name])
                moments, keys = finer, combined(keys, codes)
    series = Series.of(keys, times)
    if not look or not series.n_repeats:
        is_growing = series.grows(trials) or series.grows(-trials, share=0.95)
        are_looks = rows.experiment and (is_growing or options.looks)
        return replace(rows, series=Series.of(keys, trials)) if are_looks else rows
    is_named = labels.names_experiments(rows.experiment)
    if rows.found.is_wide and not is_named and not series.grows(trials, share=0.95):
        return rows  # a log of different experiments
    if rows.runs is None and (runs := _runs(rows, look, keys, trials, options)) is not None:
        return find_looks(replace(rows, runs=runs), arms, options)
    by_size = Series.of(keys, np.nan_to_num(trials))
    span = _span(series, by_size, arms, any(map(experiments.WINDOW.fits, rows.found.names)))
    # Times can mislead, as dates without a year do at New Year, but totals so far only grow.
    if span is Span.SO_FAR and (trials[series.last] < 0.9 * trials[by_size.last]).any():
        series = by_size
    return replace(rows, series=series, look=look, times=times, span=span)


def _runs(rows: Rows, look: str, keys: Ints, trials: Floats, options: ReadOptions) -> Ints | None:
    """Look for reruns by the tests' starts, and then by long breaks between their rows."""
    table, stated = rows.table, assigned(rows.table, options, "look")
    columns = [n for n in labels.time_columns(table, rows.taken) if experiments.START.fits(n)]
    for name in (*columns, look) if rows.experiment else ():
        are_looks = name == stated or roles.LOOK.fits(name)
        if not are_looks and (times := labels.read_times(table, name, options.date_order)):
            runs = find_runs(name, times, keys, rows.keys(rows.experiment), trials)
            if runs is not None:
                return runs
    return None


def _span(series: Series, by_size: Series, arms: list[Summaries], is_named_window: bool) -> Span:
    numbers, counts = arms[-1], [arm.trials for arm in arms]
    counts += [numbers.totals] if numbers.variances is None else []
    # Totals so far move one way only, which is down if the times count backwards.
    never_fall = not any(series.grows(-each, share=0.2) for each in counts)
    if never_fall or all(series.grows(-each, share=0.9) for each in counts):
        return Span.SO_FAR
    if is_named_window:
        return Span.WINDOW
    if not _is_too_smooth(series, numbers):
        return Span.SO_FAR if series.never_changes(numbers.trials) else Span.OWN_PERIOD
    return Span.SO_FAR if by_size.grows(numbers.totals, share=0.97) else Span.WINDOW


def _is_too_smooth(series: Series, numbers: Summaries) -> bool:
    """Tell whether the means differ less from row to row than those of separate samples would."""
    means = numbers.means
    variances = means * (1 - means) if numbers.variances is None else numbers.variances
    with np.errstate(divide="ignore", invalid="ignore"):
        squares = series.squared_steps(means, variances / numbers.trials)
    # Separate samples give a mean of 1, and windows of k periods one of 1/k.
    return len(squares) > 0 and bool(squares.mean() < min(0.6, 1 - 4 / np.sqrt(len(squares))))
