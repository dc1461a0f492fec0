"""Computes tests from t statistics, or from estimates with standard errors or intervals."""

import re
from dataclasses import dataclass, replace

import numpy as np

from seqe_core.base.file_facts import FileFacts
from seqe_core.base.notice import ASKED, Notice, remedy
from seqe_core.base.text import counted, listed, quoted
from seqe_core.errors import InputError
from seqe_core.io.columns import roles
from seqe_core.io.columns.candidates import detect_id_column, numeric_columns
from seqe_core.io.columns.other_numbers import could_be_scores, is_named_t, is_named_z
from seqe_core.io.columns.spelling import plain_name
from seqe_core.io.extract.computed import labels, regression_table
from seqe_core.io.extract.computed.columns import (
    MOST_SEARCHED,
    NumberReader,
    assigned,
    named,
    only,
    with_numbers,
)
from seqe_core.io.extract.computed.intervals import with_split_intervals
from seqe_core.io.extract.computed.looks import Design, RowTests, Series, one_test_each
from seqe_core.io.extract.computed.pvalue_looks import find_repeated_id, naming_columns
from seqe_core.io.extract.computed.regression_table import BRACKETS, ESTIMATE, MODEL, TERM
from seqe_core.io.extract.computed.result import ComputedTests
from seqe_core.io.layouts.facts import find_facts
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Floats
from seqe_core.stats.peeking import shrunk_scores
from seqe_core.stats.special import ndtri, stdtrit
from seqe_core.stats.summary_tests import TWO_SIDED, t_pvalues

# These patterns are matched against whole plain names.
_ERROR = r"(.* )?(se|s e|sem|sebeta|lfcse|stderr|sei|std? ?err\w*|standard ?err\w*)( .*)?"
_ESTIMATE = (
    r"(.* )?(beta|effects?|estimates?|est|coef\w*|slope|diff\w*|delta|(up)?lift|lfc|ate|att|smd"
    r"|log ?(2|10)? ?(fc|fold\w*|or|hr|rr|odds|ratio))( .*)?|b|es|yi|md|alpha"
)
_LOWER = r"(.* )?(low|lower|lo|lwr|lb|lcl|lci|ll|l95|ci ?l|2 5|0 025)( .*|\d\d)?"
_UPPER = r"(.* )?(high|upper|hi|upr|ub|ucl|uci|ul|u95|ci ?u|97 5|0 975)( .*|\d\d)?"
_DF = r"(.* )?(df|dof|d f|degrees of freedom)( .*)?|parameter"
_SIZE = r"n|n ?obs|sample ?size|users|visitors|samples"
_FEW_STEPS = 8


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


def _statistic_columns(table: Table, options: ReadOptions) -> list[str]:
    names = [name for name in table.names[:MOST_SEARCHED] if is_named_t(name)]
    if options.kind == "z" or (options.needs_computing and not names):
        names = [name for name in table.names[:MOST_SEARCHED] if is_named_z(table, name)]
    return [name for name in names if could_be_scores(table, name)]


def recognise_statistics(table: Table, options: ReadOptions) -> str | None:
    """Say which column holds t statistics, if one does."""
    names = _statistic_columns(table, options)
    if options.column is not None:
        chosen = table.find(options.column, "column")
        names = [chosen] if chosen in names or options.df else []
    return f"The column {quoted(names[0])} seems to hold t statistics." if names else None


def from_statistics(table: Table, options: ReadOptions) -> ComputedTests:
    """Compute each row's p-value from its t statistic."""
    column = options.column and table.find(options.column, "column")
    names = _statistic_columns(table, options) or with_numbers(table, named(table, "stat(istic)?"))
    if not names and len(numeric_columns(table)) == 1:
        names = numeric_columns(table)
    if not (column := column or only(names, "t statistics", "column")):
        raise _missing(table, "t statistics", "column")
    reader, used = NumberReader(table, options.skip_invalid), {"statistic": column}
    statistics, df = reader.read(column), _degrees_of_freedom(reader, options, used)
    is_z = df is None and (options.kind == "z" or is_named_z(table, column))
    tests = _statistic_tests(statistics, df, quoted(column), options, is_z=is_z)
    sizes = with_numbers(table, named(table, _SIZE))
    amounts = NumberReader(table, True).read(sizes[0]) if sizes else df
    design = _design(table, options, used, amounts, reader)
    settled = {"column": column, "kind": "z" if options.kind == "z" else "t"}
    return one_test_each(table, tests, replace(design, settled=settled), options)


def _statistic_tests(
    statistics: Floats, df: Floats | None, source: str, options: ReadOptions, *, is_z: bool = False
) -> RowTests:
    notices = []
    if df is None and not is_z:
        notices.append(_UNKNOWN_DF)
    known = statistics[~np.isnan(statistics)]
    if options.alternative not in (None, TWO_SIDED) and len(known) >= 10 and known.min() >= 0:
        notices.append(_UNSIGNED)
    return RowTests(
        test=f"{source}, as {'z-scores' if df is None else 't statistics'}",
        pvalues=t_pvalues(statistics, df, options.alternative or TWO_SIDED),
        statistics=statistics,
        effects=statistics,
        effect_label="Statistic",
        notices=tuple(notices),
    )


def from_estimates(table: Table, options: ReadOptions) -> ComputedTests:
    """Compute each row's test from its estimate, and its standard error or interval."""
    if models := _models(table, options):
        return _from_regression_table(table, models, options)
    table = with_split_intervals(table)
    found = _find_columns(table, options)
    if not (column := only(found.estimates, "estimates", "column")):
        raise _missing(table, "estimates", "column")
    reader, used = NumberReader(table, options.skip_invalid), {"estimate": column}
    estimates, df = reader.read(column), _degrees_of_freedom(reader, options, used)
    is_ratio = roles.is_ratio(column) and not re.search("log|ln", plain_name(column))
    settled: dict[str, str] = {"column": column, "kind": "estimate"}
    has_interval = bool(found.lower and found.upper)
    # The standard error beside a ratio may be that of the ratio or that of its logarithm.
    if has_interval and (not found.errors or (is_ratio and not options.se_column)):
        estimates, errors, is_ratio = _from_intervals(reader, found, estimates, df, is_ratio, used)
        source = "estimates and their intervals"
    elif error := only(_partners(column, found.errors), "standard errors", "se_column"):
        if is_ratio:
            raise InputError(
                f"The column {quoted(column)} holds ratios, whose standard error may be on either "
                "scale. Give their logarithms with the standard errors of those, or intervals.",
                setting="column",
            )
        errors, source = reader.read(error), "estimates and standard errors"
        used["standard error"] = settled["se_column"] = error
        reader.refuse(error, errors < 0, "is negative, which a standard error cannot be")
    else:
        raise _missing(table, "standard errors", "se_column")
    tests = _estimate_tests(estimates, errors, df, source, options)
    if is_ratio:
        tests = replace(tests, effect_label="Log ratio")
    design = _design(table, options, used, -errors, reader)
    return one_test_each(table, tests, replace(design, settled=settled), options)


def _partners(column: str, candidates: list[str]) -> list[str]:
    """Keep the candidates whose names share the most words with `column`."""
    words = set(plain_name(column).split())
    shared = {name: len(words & set(plain_name(name).split())) for name in candidates}
    return [name for name in candidates if shared[name] == max(shared.values())]


def _from_intervals(
    reader: NumberReader,
    found: _Columns,
    estimates: Floats,
    df: Floats | None,
    is_ratio: bool,
    used: dict[str, str],
) -> tuple[Floats, Floats, bool]:
    """Work out standard errors. Returns them after the estimates, and whether both are logs."""
    for role, names in (("lower", found.lower), ("upper", found.upper)):
        advice = f"Name one with --role {role}=NAME."
        used[role] = (
            only(_partners(used["estimate"], names), f"{role} limits", "roles", advice) or ""
        )
    lower, upper = reader.read(used["lower"]), reader.read(used["upper"])
    reader.refuse(used["lower"], lower > estimates, "is above its estimate")
    reader.refuse(used["upper"], upper < estimates, "is below its estimate")
    if not is_ratio and not (lower <= 0).any():
        plain, logs = (_lopsided(*map(f, (lower, estimates, upper))) for f in (np.array, np.log))
        is_ratio = logs < plain / 2
    if is_ratio:
        reader.refuse(used["lower"], lower < 0, "is negative, which a ratio cannot be")
        with np.errstate(divide="ignore", invalid="ignore"):
            lower, estimates, upper = np.log([lower, estimates, upper])
    stated = re.search(r"(?<!\d)(80|90|99)(?!\d)", used["lower"])
    tail = (1 - int(stated[1]) / 100) / 2 if stated else 0.025
    quantile = -ndtri(tail) if df is None else -stdtrit(df, tail)
    with np.errstate(invalid="ignore"):
        return estimates, (upper - lower) / (2 * quantile), is_ratio


def _lopsided(lower: Floats, estimates: Floats, upper: Floats) -> float:
    """Measure how far the estimates lie from the middles of their intervals."""
    wide = upper > lower
    offsets = np.abs(upper + lower - 2 * estimates)[wide] / (upper - lower)[wide]
    return float(np.nansum(offsets))


def _estimate_tests(
    estimates: Floats, errors: Floats, df: Floats | None, source: str, options: ReadOptions
) -> RowTests:
    has_failed = (errors == 0) | np.isinf(errors)
    with np.errstate(divide="ignore", invalid="ignore"):
        statistics = np.where(has_failed, 0, estimates / errors)
    scores = statistics
    if df is not None:
        scores = shrunk_scores(statistics, t_pvalues(statistics, df, TWO_SIDED))
    notices = [_failed_notice(int(has_failed.sum()))] if has_failed.any() else []
    if _is_coarse(errors[np.abs(statistics) > 2]):
        notices.append(_COARSE_ERRORS)
    return RowTests(
        test=f"{'z' if df is None else 't'}-tests on {source}",
        pvalues=np.where(
            has_failed, 1, t_pvalues(statistics, df, options.alternative or TWO_SIDED)
        ),
        statistics=statistics,
        effects=estimates,
        scores=scores,
        errors=errors,
        notices=tuple(notices),
    )


def _is_coarse(errors: Floats) -> bool:
    """Tell whether many standard errors are only one or two units of their last decimal."""
    for decimals in range(2, 7):
        units = errors * 10**decimals
        if len(units) and np.allclose(units, units.round(), rtol=1e-9, atol=0):
            return len(np.unique(units)) > 1 and bool(np.mean(units < 2.5) > 0.2)
    return False


def _from_regression_table(table: Table, models: list[str], options: ReadOptions) -> ComputedTests:
    cells = regression_table.read_coefficients(table, models)
    reader = NumberReader(cells.table, options.skip_invalid)
    estimates, brackets = reader.read(ESTIMATE), reader.read(BRACKETS)
    df = None if options.df is None else np.full(len(estimates), float(options.df))
    held = regression_table.what_brackets_hold(estimates, brackets, cells.n_stars)
    if held == regression_table.PVALUES:
        raise InputError(
            "By the stars, the brackets of this regression table hold p-values. Export one row for "
            "each estimate, with its p-value in full."
        )
    if held == regression_table.STATISTICS:
        signed = np.copysign(brackets, estimates)
        tests = _statistic_tests(signed, df, "the numbers in brackets", options)
        tests = replace(tests, effects=estimates, effect_label="Effect")
    else:
        source = "estimates and their bracketed standard errors"
        tests = _estimate_tests(estimates, brackets, df, source, options)
    if held is None and options.kind is None:
        tests = replace(tests, notices=(*tests.notices, _BRACKETS_GUESSED))
    design = Design(
        series=Series.single(len(estimates)),
        experiment=None,
        labels=[TERM, MODEL],
        facts=FileFacts(description="a regression table", finished=True, shares_samples=True),
        roles={},
        how=(f"One test for each estimate in {listed(models)}.",),
        settled={"kind": "estimate"},
    )
    return one_test_each(cells.table, tests, design, options)


def _degrees_of_freedom(
    reader: NumberReader, options: ReadOptions, used: dict[str, str]
) -> Floats | None:
    table = reader.table
    if options.df is not None:
        return np.full(table.n_rows, float(options.df))
    column = assigned(table, options, "df")
    if column is None:
        found = with_numbers(table, named(table, _DF))
        column = only(found, "degrees of freedom", "roles", "Name one with --role df=NAME.")
    if not column:
        return None
    df, used["df"] = reader.read(column), column
    reader.refuse(column, df <= 0, "is not positive, as degrees of freedom must be")
    return df


def _design(
    table: Table,
    options: ReadOptions,
    used: dict[str, str],
    amounts: Floats | None,
    reader: NumberReader,
) -> Design:
    """Find out whether rows are looks at one test. `amounts` would grow from look to look."""
    taken: list[str | None] = [*used.values()]
    experiment = labels.experiment_column(table, options, taken)
    repeated = find_repeated_id(table, options, taken)
    names = naming_columns(table, options, repeated, taken) if repeated else []
    series = Series.single(table.n_rows)
    if names and labels.n_distinct(keys := labels.keys_of(table, names)) < table.n_rows:
        look, times = labels.look_times(table, options, keys, [*taken, *names]) or (None, None)
        looks = Series.of(keys, times)
        is_growing = amounts is not None and looks.grows(amounts)
        is_named = look is not None and look in (
            *named(table, labels.LOOK),
            *options.role_columns.values(),
        )
        is_asked = bool(options.looks) or (options.peeked and look is not None)
        if is_named or is_asked or (is_growing and (look or looks.n_repeats >= _FEW_STEPS)):
            series, experiment = looks, repeated
            used |= {"look": look} if look else {}
    if not series.n_repeats and not experiment:
        best = None if options.id_column == "" else detect_id_column(table, taken[0] or "")
        names = [best] if best else []
    # Only a column that is named for experiments, beside variants or metrics, makes clusters.
    is_clustered = len(names) > 1 and labels.names_experiments(table, experiment)
    facts = find_facts(table, None, names[0] if names else "")
    is_log = facts.date_column or series.n_repeats or options.peeked or is_clustered
    return Design(
        series=series,
        experiment=experiment if is_clustered else None,
        labels=names,
        facts=replace(facts, finished=facts.finished or not is_log),
        roles=used,
        invalid=reader.invalid,
    )


def _missing(table: Table, what: str, setting: str) -> InputError:
    return InputError(
        f"No column looks like {what}. The columns are: {listed(table.names, 30)}.",
        setting=setting,
        options=numeric_columns(table),
    )


def _failed_notice(n_rows: int) -> Notice:
    return Notice(
        "failed-fits",
        "Some standard errors are 0",
        f"{counted(n_rows, 'row has', 'rows have')} a standard error of 0, from a failed fit or "
        "from rounding. Each counts as a test without evidence.",
        "note",
    )


_UNKNOWN_DF = Notice(
    "df-unknown",
    "The degrees of freedom are not known",
    "The t statistics were read as z-scores. With small samples, that makes chance results look "
    "like discoveries.",
    "caution",
    "each test has a large sample (some hundreds of degrees of freedom)",
    (remedy("State the degrees of freedom", df=ASKED),),
)
_UNSIGNED = Notice(
    "unsigned",
    "No statistic is negative",
    "They may be absolute values, or turned to the side of their result. A one-sided test is then "
    "not valid.",
    "caution",
    "each statistic has its sign, in a direction that was chosen beforehand",
    (remedy("Test both sides", alternative=TWO_SIDED),),
)
_COARSE_ERRORS = Notice(
    "coarse-errors",
    "The standard errors are coarsely rounded",
    "Many have a single digit, so their tests may look much stronger than they are. Export the "
    "numbers with more digits.",
    "caution",
    "no standard error was rounded down by much",
)
_BRACKETS_GUESSED = Notice(
    "brackets-guessed",
    "The brackets were taken for standard errors",
    "No stars bear that out. If they hold t statistics or p-values, the claim means nothing.",
    "caution",
    "the brackets hold standard errors",
    (remedy("They are standard errors", kind="estimate"),),
)
