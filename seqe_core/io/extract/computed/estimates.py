"""Computes tests from estimates with their standard errors or intervals."""

import re
from dataclasses import dataclass, replace

import numpy as np

from seqe_core.base.notice import Notice
from seqe_core.base.text import listed, quoted
from seqe_core.errors import InputError
from seqe_core.io.columns import roles
from seqe_core.io.columns.other_numbers import is_named_t
from seqe_core.io.columns.spelling import plain_name
from seqe_core.io.extract.computed import regression_table
from seqe_core.io.extract.computed.columns import (
    MOST_SEARCHED,
    NumberReader,
    assigned,
    named,
    only,
    with_numbers,
)
from seqe_core.io.extract.computed.estimate_tests import (
    degrees_of_freedom,
    estimate_tests,
    find_design,
    missing_column,
)
from seqe_core.io.extract.computed.intervals import (
    are_even_in_logs,
    read_intervals,
    with_split_intervals,
)
from seqe_core.io.extract.computed.looks import one_test_each
from seqe_core.io.extract.computed.result import ComputedTests
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Floats

# These patterns are matched against whole plain names.
_ERROR = r"(.* )?(se|s e|sem|sebeta|lfcse|stderr|sei|std? ?err\w*|standard ?err\w*)( .*)?"
_ESTIMATE = (
    r"(.* )?(beta|effects?|estimates?|est|coef\w*|slope|diff\w*|delta|(up)?lift|lfc|ate|att|smd"
    r"|log ?(2|10)? ?(fc|fold\w*|or|hr|rr|odds|ratio))( .*)?|b|es|te|yi|md|alpha"
)
_VARIANCE = r"vi|(sampling )?var(iance)?"
_STATISTIC = r"([tz] )?stat(istic)?|[tz]( ?(val(ue)?|score|ratio))?"
_PERCENT = re.compile(r"%|pct|percent|\brel", re.IGNORECASE)
_FEWEST_JUDGED = 8
_LOWER = r"(.* )?(low|lower|lo|lwr|lb|lcl|lci|ll|l95|ci ?l|2 5|0 025)( .*|\d\d)?"
_UPPER = r"(.* )?(high|upper|hi|upr|ub|ucl|uci|ul|u95|ci ?u|97 5|0 975)( .*|\d\d)?"


@dataclass(frozen=True)
class _Columns:
    """The columns that could hold each part of an estimate."""

    estimates: list[str]
    errors: list[str]
    lower: list[str]
    upper: list[str]

    @property
    def is_enough(self) -> bool:
        return bool(self.estimates and (self.errors or (self.lower and self.upper)))


def _find_columns(table: Table, options: ReadOptions) -> _Columns:
    def find(given: str | None, pattern: str, *taken: str) -> list[str]:
        return [given] if given else with_numbers(table, named(table, pattern, taken))

    lower = find(assigned(table, options, "lower"), _LOWER)
    upper = find(assigned(table, options, "upper"), _UPPER)
    errors = find(options.se_column and table.find(options.se_column, "se_column"), _ERROR)
    errors = errors or find(None, _VARIANCE)
    if "lower" in options.role_columns and not options.se_column:
        errors = []
    taken = (*lower, *upper, *errors, *filter(is_named_t, table.names[:MOST_SEARCHED]))
    estimates = find(options.column and table.find(options.column, "column"), _ESTIMATE, *taken)
    if not estimates:
        estimates = [n for n in table.names[:MOST_SEARCHED] if roles.is_ratio(n) and n not in taken]
    return _Columns(estimates, errors, lower, upper)


def recognise_estimates(table: Table, options: ReadOptions) -> str | None:
    """Say which columns hold estimates and their uncertainty, if some do."""
    if models := _models(table, options):
        return (
            f"This seems to be a regression table: {listed(models, 3)} "
            f"{'has' if len(models) == 1 else 'have'} estimates with a number in brackets "
            "below each."
        )
    table = with_split_intervals(table)
    found = _find_columns(table, replace(options, column=None))
    is_other_column = options.column and table.find(options.column, "column") not in found.estimates
    if is_other_column and not options.se_column:
        return None
    if not (found := _find_columns(table, options)).is_enough:
        return None
    spread, what = (found.errors, "standard errors") if found.errors else (found.lower, "intervals")
    pair = f"{quoted(found.estimates[0])} and {quoted(spread[0])}"
    return f"The columns {pair} seem to hold estimates and their {what}."


def _models(table: Table, options: ReadOptions) -> list[str]:
    models = [] if options.se_column else regression_table.bracketed_columns(table)
    if models and options.column is not None:
        return [name for name in models if name == table.find(options.column, "column")]
    return models


@dataclass(frozen=True, eq=False)
class _Estimates:
    """Estimates and their standard errors on one scale, with the columns that gave them."""

    values: Floats
    errors: Floats
    source: str
    used: dict[str, str]
    are_logs_of_ratios: bool = False

    @property
    def scores(self) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.values / self.errors


def from_estimates(table: Table, options: ReadOptions) -> ComputedTests:
    """Compute each row's test from its estimate, and its standard error or interval."""
    if models := _models(table, options):
        return regression_table.from_regression_table(table, models, options)
    table = with_split_intervals(table)
    found = _find_columns(table, options)
    if not (column := only(found.estimates, "estimates", "column")):
        raise missing_column(table, "estimates", "column")
    reader, used = NumberReader(table, options.skip_invalid), {"estimate": column}
    df = degrees_of_freedom(reader, options, used)
    read = _read_estimates(reader, found, column, df, options)
    tests = estimate_tests(read.values, read.errors, df, read.source, options)
    tests = replace(tests, notices=(*_scale_doubts(table, read, column), *tests.notices))
    if read.are_logs_of_ratios:
        tests = replace(tests, effect_label="Log ratio")
    settled = {"column": column, "kind": "estimate"}
    if error := read.used.get("standard error"):
        settled["se_column"] = error
    design = find_design(table, options, used | read.used, -read.errors, reader)
    return one_test_each(table, tests, replace(design, settled=settled), options)


def _read_estimates(
    reader: NumberReader, found: _Columns, column: str, df: Floats | None, options: ReadOptions
) -> _Estimates:
    """Use the standard errors, unless intervals show that those are on another scale."""
    are_ratios = roles.is_ratio(column) and not re.search("log|ln", plain_name(column))
    has_intervals = bool(found.lower and found.upper) and not options.se_column
    # The standard error beside a ratio may be that of the ratio or that of its logarithm.
    if has_intervals and (are_ratios or not found.errors):
        return _from_intervals(reader, found, column, df, are_ratios)
    read = _from_errors(reader, found, column, are_ratios)
    if has_intervals and _intervals_contradict(reader.table, found, column, read):
        return _from_intervals(reader, found, column, df, are_ratios)
    return read


def _from_errors(
    reader: NumberReader, found: _Columns, column: str, are_ratios: bool
) -> _Estimates:
    if not (error := only(_partners(column, found.errors), "standard errors", "se_column")):
        raise missing_column(reader.table, "standard errors", "se_column")
    values, errors, used = reader.read(column), reader.read(error), {"standard error": error}
    reader.refuse(error, errors < 0, "is negative, which is impossible there")
    if re.fullmatch(_VARIANCE, plain_name(error)):
        read = _Estimates(values, np.sqrt(errors.clip(0)), "estimates and their variances", used)
    else:
        read = _Estimates(values, errors, "estimates and standard errors", used)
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


def _from_intervals(
    reader: NumberReader, found: _Columns, column: str, df: Floats | None, are_ratios: bool
) -> _Estimates:
    used = {}
    for role, names in (("lower", found.lower), ("upper", found.upper)):
        advice = f"Name one with --role {role}=NAME."
        used[role] = only(_partners(column, names), f"{role} limits", "roles", advice) or ""
    limits = used["lower"], used["upper"]
    read = read_intervals(reader, limits, reader.read(column), df, are_ratios)
    what = "ratios" if read.are_ratios else "estimates"
    source = f"{what} and their {100 * read.level:g}% intervals"
    return _Estimates(read.estimates, read.errors, source, used, read.are_ratios)


def _intervals_contradict(table: Table, found: _Columns, column: str, read: _Estimates) -> bool:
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


def _statistics_agree(table: Table, read: _Estimates) -> bool | None:
    """Compare the scores with the file's own statistics, which may be squares, if it has any."""
    if not (names := with_numbers(table, named(table, _STATISTIC))):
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


def _scale_doubts(table: Table, read: _Estimates, column: str) -> list[Notice]:
    """Doubt standard errors that nothing in the file bears out, if the scores look wrong."""
    if not (error := read.used.get("standard error")):
        return []
    agree, typical = _statistics_agree(table, read), _median(np.abs(read.scores))
    known = read.values[~np.isnan(read.values)]
    if agree or (agree is None and len(known) < _FEWEST_JUDGED):
        return []
    is_in_other_unit = bool(_PERCENT.search(column)) != bool(_PERCENT.search(error))
    if agree is not None:
        seen = "They do not give the file's own test statistics."
    elif known.min() > 0 and known.min() < 1 < known.max() and 0.5 < np.median(known) < 2:
        seen = "The estimates are all positive and lie around 1, as odds or hazard ratios do."
    elif typical > (3 if is_in_other_unit else 10):
        seen = f"A typical estimate is {typical:.3g} standard errors, as if one were in percent."
    else:
        return []
    return [
        Notice(
            "scales-differ",
            "The estimates and standard errors may be on different scales",
            f"{seen} Give intervals, or both on one scale with 0 for no effect.",
            "caution",
            "the estimates and standard errors are on one scale, with 0 for no effect",
        )
    ]
