"""Turns statistics or estimates into tests, whichever kind of table they come from."""

from dataclasses import replace

import numpy as np

from seqe_core.base.notice import ASKED, Notice, remedy
from seqe_core.base.text import counted, listed
from seqe_core.errors import InputError
from seqe_core.io.columns.candidates import detect_id_column, numeric_columns
from seqe_core.io.extract.computed import labels
from seqe_core.io.extract.computed.columns import (
    NumberReader,
    assigned,
    named,
    only,
    with_numbers,
)
from seqe_core.io.extract.computed.looks import Design, RowTests, Series
from seqe_core.io.extract.computed.pvalue_looks import find_repeated_id, naming_columns
from seqe_core.io.layouts.facts import find_facts
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Floats
from seqe_core.stats.peeking import shrunk_scores
from seqe_core.stats.summary_tests import TWO_SIDED, t_pvalues

_DF = r"(.* )?(df|dof|d f|degrees of freedom)( .*)?|parameter"
_FEW_STEPS = 8


def statistic_tests(
    statistics: Floats, df: Floats | None, source: str, options: ReadOptions, *, is_z: bool = False
) -> RowTests:
    """Test t statistics, or without degrees of freedom z-scores."""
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


def estimate_tests(
    estimates: Floats, errors: Floats, df: Floats | None, source: str, options: ReadOptions
) -> RowTests:
    """Test estimates against 0. `source` says in words what they are."""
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


def degrees_of_freedom(
    reader: NumberReader, options: ReadOptions, used: dict[str, str]
) -> Floats | None:
    """Take the degrees of freedom from the options or a column, which is added to `used`."""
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


def find_design(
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


def missing_column(table: Table, what: str, setting: str) -> InputError:
    """Build the error for a column that was not found."""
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
