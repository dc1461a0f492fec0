"""Works out what the rows of an A/B table stand for: experiments, arms, metrics and looks."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
import pyarrow.compute as pc

from seqe_core.io.columns.candidates import detect_id_column
from seqe_core.io.columns.samples import sample_rows
from seqe_core.io.extract.computed import labels
from seqe_core.io.extract.computed.arm_columns import ArmColumns, is_named_control
from seqe_core.io.extract.computed.arm_tests import Summaries
from seqe_core.io.extract.computed.columns import assigned, named
from seqe_core.io.extract.computed.looks import Series
from seqe_core.io.extract.computed.pvalue_looks import find_repeated_id
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Floats

_WINDOW = r".*\b(rolling|trailing|moving|window|l?([2-9]|\d\d) ?d(ays?)?)\b.*"


class Span(Enum):
    """The stretch of time whose numbers a row has."""

    SO_FAR = auto()
    OWN_PERIOD = auto()
    WINDOW = auto()
    """The last few periods, so that neighbouring rows overlap."""


@dataclass(frozen=True, eq=False)
class Rows:
    """What the rows of an A/B table stand for."""

    experiment: str | None
    arm: str | None
    metrics: list[str]
    series: Series
    """The looks at each arm, or in a wide table at each comparison."""
    look: str | None = None
    times: Floats | None = None
    span: Span = Span.SO_FAR

    @property
    def labels(self) -> list[str]:
        return [name for name in (self.experiment, self.arm, *self.metrics) if name]


def arm_column(table: Table, options: ReadOptions, found: ArmColumns) -> str | None:
    """Find the column that names each row's arm, or in a wide table its variant."""
    if (given := assigned(table, options, "arm")) is not None:
        return given or None
    patterns = labels.ARMS[:1] if found.is_wide else labels.ARMS
    names = [name for pattern in patterns for name in named(table, pattern, found.names)]
    names = [name for name in names if labels.is_label(table, name)]
    for name in () if found.is_wide else (*names, *labels.text_columns(table, found.names)):
        cells = pc.unique(table.text(name, sample_rows(table))).to_pylist()
        if any(map(is_named_control, cells)) and (name in names or len(cells) <= 30):
            return name
    return next(iter(names), None)


def describe_rows(
    table: Table, options: ReadOptions, found: ArmColumns, arm: str | None, numbers: Summaries
) -> Rows:
    """Tell the rows that are separate tests from those that are looks at one test."""
    taken: list[str | None] = [*found.names, arm]
    metrics = labels.metric_columns(table, options, taken)
    experiment = _experiment_column(table, options, found, [*taken, *metrics])
    metrics = [name for name in metrics if name != experiment]
    keys = labels.keys_of(table, [experiment, arm, *metrics])
    single = Rows(experiment, arm, metrics, Series.single(table.n_rows))
    if labels.n_distinct(keys) == table.n_rows:
        return single
    taken += [experiment, *metrics]
    look, times = labels.look_times(table, options, keys, taken) or (None, None)
    # Rows that no time tells apart may be separate tests, by a label with an unusual name.
    moments = keys if times is None else labels.combined(keys, times)
    if times is not None or not Series.of(keys).grows(numbers.trials):
        for name in labels.text_columns(table, taken):
            finer = labels.combined(moments, codes := labels.keys_of(table, [name]))
            if labels.n_distinct(finer) > labels.n_distinct(moments):
                metrics, moments, keys = [*metrics, name], finer, labels.combined(keys, codes)
    series, single = Series.of(keys, times), replace(single, metrics=metrics)
    if look and series.n_repeats:
        is_named = labels.names_experiments(table, experiment)
        if found.is_wide and not is_named and not series.grows(numbers.trials, share=0.95):
            return single  # a log of different experiments
        is_named_window = bool(set(named(table, _WINDOW)) & set(found.names))
        by_size = Series.of(keys, np.nan_to_num(numbers.trials))
        span = _span(series, by_size, numbers, is_named_window)
        # Times can mislead, as dates without a year do at New Year, but totals so far only grow.
        ends_small = numbers.trials[series.last] < 0.9 * numbers.trials[by_size.last]
        if span is Span.SO_FAR and ends_small.any():
            series = by_size
        return Rows(experiment, arm, metrics, series, look, times, span)
    is_growing = series.grows(numbers.trials) or series.grows(-numbers.trials, share=0.95)
    if experiment and (is_growing or options.looks):
        return Rows(experiment, arm, metrics, Series.of(keys, numbers.trials))
    return single


def _experiment_column(
    table: Table, options: ReadOptions, found: ArmColumns, taken: list[str | None]
) -> str | None:
    experiment = find_repeated_id(table, options, taken)
    if found.is_wide:
        if experiment is None and options.id_column is None:
            best = detect_id_column(table, "")
            return None if best in (*taken, *labels.time_columns(table)) else best
        return experiment
    never_repeats = labels.n_distinct(labels.keys_of(table, [experiment])) == table.n_rows
    # Such a column numbers the arms, since an experiment has at least two rows.
    return None if never_repeats and not labels.names_experiments(table, experiment) else experiment


def _span(series: Series, by_size: Series, numbers: Summaries, is_named_window: bool) -> Span:
    counts = [numbers.trials] if numbers.variances is not None else [numbers.trials, numbers.totals]
    # Totals so far move one way only, which is down if the times count backwards.
    never_fall = not any(series.grows(-each, share=0.2) for each in counts)
    if never_fall or all(series.grows(-each, share=0.9) for each in counts):
        return Span.SO_FAR
    if is_named_window:
        return Span.WINDOW
    if not _is_too_smooth(series, numbers):
        return Span.OWN_PERIOD
    return Span.SO_FAR if by_size.grows(numbers.totals, share=0.97) else Span.WINDOW


def _is_too_smooth(series: Series, numbers: Summaries) -> bool:
    """Tell whether the means differ less from row to row than those of separate samples would."""
    means = numbers.means
    variances = means * (1 - means) if numbers.variances is None else numbers.variances
    with np.errstate(divide="ignore", invalid="ignore"):
        errors = (variances / numbers.trials)[series.rows]
        squares = np.diff(means[series.rows]) ** 2 / (errors[1:] + errors[:-1])
    squares = np.delete(squares, series.starts[1:] - 1)
    squares = squares[np.isfinite(squares)]
    # Separate samples give a mean of 1, and windows of k periods one of 1/k.
    return len(squares) > 0 and bool(squares.mean() < min(0.6, 1 - 4 / np.sqrt(len(squares))))
