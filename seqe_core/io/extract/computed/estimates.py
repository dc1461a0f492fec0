"""Computes tests from estimates with their standard errors or intervals."""

from dataclasses import replace

import numpy as np

from seqe_core.base import vocabulary as roles
from seqe_core.base.notice import Notice
from seqe_core.base.text import quoted
from seqe_core.base.vocabulary import experiments, plain_name
from seqe_core.errors import InputError
from seqe_core.io.columns.profile import numbers_named_as
from seqe_core.io.columns.role_columns import NumberReader, only, only_for_role
from seqe_core.io.extract.computed.estimate_tests import (
    degrees_of_freedom,
    estimate_tests,
    find_grouping,
)
from seqe_core.io.extract.computed.intervals import (
    Estimates,
    are_even_in_logs,
    read_intervals,
)
from seqe_core.io.extract.computed.looks import one_test_each
from seqe_core.io.extract.computed.result import ComputedTests
from seqe_core.io.identify.estimate_columns import EstimateColumns
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table
from seqe_core.notices.experiments import SCALES_DIFFER
from seqe_core.stats.arrays import Floats

_FEWEST_JUDGED = 8


def from_estimates(found: EstimateColumns, options: ReadOptions) -> ComputedTests:
    """Compute each row's test from its estimate, and its standard error or interval."""
    table = found.table
    column = only(table, found.estimates, "estimates", "column")
    reader, used = NumberReader(table, options.skip_invalid), {"estimate": column}
    df = degrees_of_freedom(reader, options, used)
    read = _read_estimates(reader, found, column, df, options)
    tests = estimate_tests(read.values, read.errors, df, read.source, options)
    doubts = _scale_doubts(table, read, column)
    tests = replace(tests, steps=read.steps, notices=(*doubts, *tests.notices))
    if read.are_logs_of_ratios:
        tests = replace(tests, effect_label="Log ratio")
    settled = {"column": column, "kind": "estimate"}
    if error := read.used.get("standard error"):
        settled["se_column"] = error
    grouping = find_grouping(reader, options, used | read.used, -read.errors)
    return one_test_each(table, tests, replace(grouping, settled=settled), options)


def _read_estimates(
    reader: NumberReader,
    found: EstimateColumns,
    column: str,
    df: Floats | None,
    options: ReadOptions,
) -> Estimates:
    """Use the standard errors, unless intervals show that those are on another scale."""
    are_ratios = roles.RATIO.fits(column) and not experiments.LOGARITHM.fits(column)
    has_intervals = found.has_intervals and not options.se_column
    if options.interval_level and not has_intervals:
        raise InputError("A level applies to intervals only.", setting="interval_level")
    # The standard error beside a ratio may be that of the ratio or that of its logarithm.
    if not has_intervals or (found.errors and not are_ratios):
        read = _from_errors(reader, found, column, are_ratios)
        if not has_intervals or not _intervals_contradict(reader.table, found, column, read):
            return read
    lower = only_for_role(_partners(column, found.lower), "lower limits", "lower")
    upper = only_for_role(_partners(column, found.upper), "upper limits", "upper")
    return read_intervals(reader, (lower, column, upper), df, are_ratios, options.interval_level)


def _from_errors(
    reader: NumberReader, found: EstimateColumns, column: str, are_ratios: bool
) -> Estimates:
    error = only(reader.table, _partners(column, found.errors), "standard errors", "se_column")
    values, errors, used = reader.read(column), reader.read(error), {"standard error": error}
    reader.refuse(error, errors < 0, "is negative, which is impossible there")
    if experiments.SAMPLING_VARIANCE.fits(error):
        read = Estimates(values, np.sqrt(errors.clip(0)), "estimates and their variances", used)
    else:
        read = Estimates(values, errors, "estimates and standard errors", used)
    if (values[~np.isnan(values)] > 0).all():
        source = "the logarithms of ratios, with standard errors"
        logs = replace(read, values=np.log(values), source=source, are_logs_of_ratios=True)
        if _statistics_agree(reader.table, logs):
            return logs
    if are_ratios:
        raise InputError(
            f"The column {quoted(column)} holds ratios, whose standard error may be on either "
            "scale. Give their logarithms with the standard errors of those, or intervals.",
            setting="column",
        )
    return read


def _partners(column: str, candidates: list[str]) -> list[str]:
    """Keep the candidates whose names share the most words with `column`."""
    words = set(plain_name(column).split())
    shared = {name: len(words & set(plain_name(name).split())) for name in candidates}
    return [name for name in candidates if shared[name] == max(shared.values())]


def _intervals_contradict(
    table: Table, found: EstimateColumns, column: str, read: Estimates
) -> bool:
    """Tell whether the intervals are those of ratios, or far wider than the errors allow."""
    if read.are_logs_of_ratios:
        return False
    lenient = NumberReader(table, skip_invalid=True)
    lower, upper = (lenient.read(_partners(column, each)[0]) for each in (found.lower, found.upper))
    if np.mean((lower <= read.values) & (read.values <= upper)) < 0.5:
        return False  # they are the intervals of something else
    with np.errstate(divide="ignore", invalid="ignore"):
        half_width = _median((upper - lower) / (2 * read.errors))
    return are_even_in_logs(lower, read.values, upper) or not 1 < half_width < 5


def _statistics_agree(table: Table, read: Estimates) -> bool | None:
    """Compare the scores with the file's own statistics, which may be squares, if it has any."""
    if not (names := numbers_named_as(table, experiments.OWN_STATISTIC)):
        return None
    for name in names:
        stated = np.abs(NumberReader(table, skip_invalid=True).read(name))
        for power in (1, 2):
            gaps = np.abs(np.abs(read.scores) ** power - stated) / (stated + 0.5)
            if _median(gaps) < 0.1:
                return True
    return False


def _median(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else np.nan


def _scale_doubts(table: Table, read: Estimates, column: str) -> list[Notice]:
    """Doubt standard errors that nothing in the file bears out, if the scores look wrong."""
    if not (error := read.used.get("standard error")):
        return []
    agree, typical = _statistics_agree(table, read), _median(np.abs(read.scores))
    known = read.values[~np.isnan(read.values)]
    if agree or (agree is None and len(known) < _FEWEST_JUDGED):
        return []
    in_percent = {"%" in name or experiments.RELATIVE.fits(name) for name in (column, error)}
    if agree is not None:
        seen = "They do not give the file's own test statistics."
    elif known.min() > 0 and known.min() < 1 < known.max() and 0.5 < np.median(known) < 2:
        seen = "The estimates are all positive and lie around 1, as odds or hazard ratios do."
    elif typical > (3 if len(in_percent) > 1 else 10):
        seen = f"A typical estimate is {typical:.3g} standard errors, as if one were in percent."
    else:
        return []
    return [SCALES_DIFFER(seen=seen)]
