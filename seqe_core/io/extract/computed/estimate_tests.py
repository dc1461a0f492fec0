"""Turns statistics or estimates into tests, whichever kind of table they come from."""

import numpy as np

from seqe_core import study_design
from seqe_core.base import vocabulary as roles
from seqe_core.base.text import counted
from seqe_core.base.vocabulary import experiments
from seqe_core.io.columns import labels
from seqe_core.io.columns.candidates import detect_id_column
from seqe_core.io.columns.profile import numbers_named_as
from seqe_core.io.columns.role_columns import NumberReader, assigned, only_for_role
from seqe_core.io.extract.computed.looks import RowGrouping, RowTests
from seqe_core.io.layouts.facts import find_facts
from seqe_core.io.options import ReadOptions
from seqe_core.notices.experiments import COARSE_ERRORS, FAILED_FITS, UNKNOWN_DF, UNSIGNED
from seqe_core.stats.arrays import Floats
from seqe_core.stats.peeking import shrunk_scores
from seqe_core.stats.series import Series, n_distinct
from seqe_core.stats.summary_tests import TWO_SIDED, t_pvalues

_FEW_STEPS = 8


def statistic_tests(
    statistics: Floats, df: Floats | None, source: str, options: ReadOptions, *, is_z: bool = False
) -> RowTests:
    """Test t statistics, or without degrees of freedom z-scores."""
    notices = [UNKNOWN_DF()] if df is None and not is_z else []
    known = statistics[~np.isnan(statistics)]
    if options.alternative not in (None, TWO_SIDED) and len(known) >= 10 and known.min() >= 0:
        notices.append(UNSIGNED())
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
    failed = counted(int(has_failed.sum()), "row has", "rows have")
    notices = [FAILED_FITS(rows_have=failed)] if has_failed.any() else []
    if _is_coarse(errors[np.abs(statistics) > 2]):
        notices.append(COARSE_ERRORS())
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
        found = numbers_named_as(table, experiments.DEGREES_OF_FREEDOM)
        column = only_for_role(found, "degrees of freedom", "df")
    if not column:
        return None
    df, used["df"] = reader.read(column), column
    reader.refuse(column, df <= 0, "is not positive, as degrees of freedom must be")
    return df


def find_grouping(
    reader: NumberReader, options: ReadOptions, used: dict[str, str], amounts: Floats | None
) -> RowGrouping:
    """Find out whether rows are looks at one test. `amounts` would grow from look to look."""
    table, taken = reader.table, [*used.values()]
    names, series = labels.naming_columns(table, options, taken), Series.single(table.n_rows)
    starts = filter(experiments.START.fits, labels.time_columns(table))  # of reruns, not of looks
    if names and n_distinct(keys := labels.keys_of(table, [*names, *starts])) < table.n_rows:
        look, times = labels.look_times(table, options, keys, [*taken, *names])
        looks = Series.of(keys, times)
        is_growing = amounts is not None and looks.grows(amounts)
        is_named = look and (roles.LOOK.fits(look) or "look" in options.role_columns)
        is_asked = options.looks or (options.peeked and look)
        if is_named or is_asked or (is_growing and (look or looks.n_repeats >= _FEW_STEPS)):
            series = looks
            used |= {"look": look} if look else {}
    if not series.n_repeats and not labels.experiment_column(table, options, taken):
        best = None if options.id_column == "" else detect_id_column(table, taken[0])
        names = [best] if best else []
    facts = study_design.showing(
        find_facts(table, None, next(iter(names), "")), study_design.ESTIMATES
    )
    # Only a column that is named for experiments, beside variants or metrics, makes clusters.
    if is_clustered := len(names) > 1 and labels.names_experiments(names[0]):
        facts = study_design.showing(facts, study_design.EXPERIMENTS, columns=names[:1])
    return RowGrouping(
        series=series,
        labels=names,
        is_clustered=is_clustered,
        facts=facts,
        roles=used,
        invalid=reader.invalid,
    )
