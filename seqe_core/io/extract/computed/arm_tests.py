"""Reads the numbers of an A/B table's arms, and tests the arms against each other."""

from dataclasses import dataclass

import numpy as np

from seqe_core.base.text import counted, quoted
from seqe_core.io.columns.role_columns import NumberReader
from seqe_core.io.extract.computed.looks import RowTests
from seqe_core.io.identify.arm_columns import COUNT_ROLES, Arm
from seqe_core.io.options import ReadOptions
from seqe_core.stats import summary_tests
from seqe_core.stats.arrays import Bools, Floats, Ints
from seqe_core.stats.peeking import shrunk_scores
from seqe_core.stats.series import Series
from seqe_core.stats.splits import changes_of_split
from seqe_core.stats.summary_tests import TWO_SIDED

_LARGEST_COUNT = 1e11
_FEW_EVENTS, _FEW_DEGREES = 100, 200
_SLIGHT_CHANGE = 0.002
"""Running totals are often updated arm by arm. Up to this χ² a trial, that explains a change."""
_STRATIFIED = (
    "In {tests} whose allocation changed over time, the periods were combined as strata instead, "
    "with Cochran–Mantel–Haenszel weights."
)


@dataclass(frozen=True, eq=False)
class Summaries:
    """The numbers of one arm in each row. NaN stands for a row that lacks some."""

    trials: Floats
    totals: Floats
    """The successes, or the sum of the measurements."""
    variances: Floats | None = None
    """None for successes."""

    @property
    def means(self) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.totals / self.trials

    def at(self, rows: Ints) -> "Summaries":
        """Give the numbers of other rows, and NaN for row −1."""
        trials, totals = (np.append(each, np.nan)[rows] for each in (self.trials, self.totals))
        return Summaries(trials, totals, None if self.variances is None else self.variances[rows])

    def accumulated(self, series: Series) -> "Summaries":
        """Turn the numbers of single periods into running totals."""
        trials, totals = series.running_totals(self.trials), series.running_totals(self.totals)
        if self.variances is None:
            return Summaries(trials, totals)
        squares = series.running_totals(
            (self.trials - 1) * self.variances + self.totals * self.means
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            return Summaries(trials, totals, (squares - totals**2 / trials).clip(0) / (trials - 1))


Both = tuple[Summaries, Summaries]
"""The control, and then the variant."""


@dataclass(frozen=True, eq=False)
class Pairs:
    """A variant's numbers beside its control's: the totals up to each row, and each period's."""

    control: Summaries
    variant: Summaries
    series: Series
    n_variants: Ints
    """For each test: how many variants its control has."""
    periods: Both
    has_changed: Bools
    """For each test: the variant's share of the trials differs between periods beyond chance."""
    has_strata: Bools
    """For each test: it has changed, and its periods are known."""

    @classmethod
    def of_periods(cls, periods: Both, sums: Both, series: Series, n_variants: Ints) -> "Pairs":
        """Pair rows that each have a period's own numbers, with each arm's `sums` of those."""
        is_shared = ~np.isnan(periods[0].trials + periods[1].trials)
        changed = changes_of_split((periods[0].trials, periods[1].trials), series) > 0
        for own, total in zip(periods, sums, strict=True):  # one arm may have more periods
            changed |= (
                total.trials[series.last]
                > series.running_totals(own.trials * is_shared)[series.last]
            )
        return cls(*sums, series, n_variants, periods, changed, changed)

    @classmethod
    def of_totals(cls, totals: Both, series: Series, n_variants: Ints) -> "Pairs":
        """Take running totals apart. A mean cannot be, since it changes for earlier users too."""
        first, second = (
            Summaries(series.increments(each.trials), series.increments(each.totals))
            for each in totals
        )
        changed = changes_of_split((totals[0].trials, totals[1].trials), series) > _SLIGHT_CHANGE
        fits = [(each.totals >= 0) & (each.totals <= each.trials) for each in (first, second)]
        are_known = series.sums(~(fits[0] & fits[1])[series.rows]) == 0
        has_strata = changed & are_known & (totals[0].variances is None)
        return cls(*totals, series, n_variants, (first, second), changed, has_strata)


def read_summaries(reader: NumberReader, arm: Arm) -> Summaries:
    """Read one arm's columns, and refuse the rows that cannot be."""
    numbers = {
        role: reader.read(column, are_counts=role in COUNT_ROLES) for role, column in arm.items()
    }
    for role, values in numbers.items():
        if role != "mean":
            reader.refuse(arm[role], values < 0, "is negative, which is impossible there")
        if role in COUNT_ROLES:
            reader.refuse(arm[role], values % 1 > 0, "is not a whole number, as a count must be")
            reader.refuse(arm[role], values > _LARGEST_COUNT, "is too large for a count")
    trials = numbers["trials"]
    if "successes" in numbers:
        problem = f"is more than the trials in {quoted(arm['trials'])}"
        reader.refuse(arm["successes"], numbers["successes"] > trials, problem)
    is_missing = reader.invalid | np.isnan(list(numbers.values())).any(axis=0)
    trials = np.where(is_missing, np.nan, trials)
    if "successes" in numbers:
        return Summaries(trials, np.where(is_missing, np.nan, numbers["successes"]))
    variances = numbers["variance"] if "variance" in numbers else numbers["sd"] ** 2
    return Summaries(trials, numbers["mean"] * trials, variances)


def against_control(pairs: Pairs, options: ReadOptions) -> RowTests:
    """Test each row's variant against its control."""
    control, variant, df, steps = pairs.control, pairs.variant, None, []
    alternative, trials = options.alternative or TWO_SIDED, (control.trials, variant.trials)
    known, effects = ~np.isnan(trials[0] + trials[1]), variant.means - control.means
    pvalues = np.full(len(known), np.nan)
    if control.variances is None or variant.variances is None:
        test, successes = "Fisher's exact test", (control.totals, variant.totals)
        errors = summary_tests.pooled_error(successes, trials)
        statistics = _ratio(effects, errors)
        tables = ((first[known], second[known]) for first, second in (successes, trials))
        pvalues[known] = summary_tests.fisher_pvalues(next(tables), next(tables), alternative)
        events = np.minimum(sum(successes), sum(trials) - sum(successes))
        is_rough = events * np.minimum(*trials) < _FEW_EVENTS * sum(trials)
    else:
        test = "Welch's test"
        with np.errstate(divide="ignore", invalid="ignore"):
            errors, df = summary_tests.welch(trials, (control.variances, variant.variances))
        is_testable = (errors > 0) & (np.minimum(*trials) > 1)
        statistics = np.where(is_testable, _ratio(effects, errors), 0)
        found = np.where(is_testable, summary_tests.t_pvalues(statistics, df, alternative), 1)
        pvalues[known], is_rough = found[known], df < _FEW_DEGREES
    if n_tests := int(pairs.has_strata.sum()):
        rows = pairs.series.rows[pairs.has_strata[pairs.series.tests]]
        for mine, stratified in zip((effects, errors, statistics), _by_period(pairs), strict=True):
            mine[rows] = stratified[rows]
        pvalues[rows] = summary_tests.t_pvalues(statistics, df, alternative)[rows]
        test += f" (stratified for {counted(n_tests, 'changed split')})"
        steps.append(_STRATIFIED.format(tests=counted(n_tests, "test")))
    # Where the normal approximation is rough, a z-score may claim no more than the exact test.
    sided = pvalues if alternative == TWO_SIDED else np.minimum(2 * pvalues, 1)
    is_towards = summary_tests.t_pvalues(statistics, None, alternative) <= 0.5
    is_shrunk = is_rough & (is_towards | (alternative == TWO_SIDED))
    return RowTests(
        test=test,
        pvalues=pvalues,
        statistics=statistics,
        effects=effects,
        effect_label="Difference",
        scores=np.where(is_shrunk, shrunk_scores(statistics, sided), statistics),
        errors=_ratio(errors, np.abs(control.means)),
        is_relative=True,
        steps=tuple(steps),
    )


def _by_period(pairs: Pairs) -> tuple[Floats, Floats, Floats]:
    """Compare the arms within each period. Returns the effects, errors and z-scores so far."""
    first, second = pairs.periods
    variances = None
    if first.variances is not None and second.variances is not None:
        variances = first.variances, second.variances
    terms = summary_tests.strata_terms(
        (first.trials, second.trials), (first.means, second.means), variances
    )
    weights, gains, spreads = map(pairs.series.running_totals, terms)
    errors, evidence = np.sqrt(spreads.clip(0)), gains
    if variances is None:  # few events need the continuity correction
        evidence = gains - np.where(spreads < _FEW_EVENTS / 4, gains.clip(-0.5, 0.5), 0)
    return _ratio(gains, weights), _ratio(errors, weights), _ratio(evidence, errors)


def among_arms(arms: Summaries, groups: Ints) -> RowTests:
    """Test whether the arms of each group differ. Every row gets its group's result."""
    if arms.variances is None:
        test, found = "chi-square test", summary_tests.chi_square(arms.totals, arms.trials, groups)
    else:
        test = "Welch's ANOVA"
        found = summary_tests.welch_anova(arms.trials, arms.means, arms.variances, groups)
    statistics, pvalues = (each[groups] for each in found)
    pvalues[np.bincount(groups, np.isnan(arms.trials))[groups] > 0] = np.nan
    return RowTests(test=f"one {test} an experiment", pvalues=pvalues, statistics=statistics)


def _ratio(above: Floats, below: Floats) -> Floats:
    """Divide, with 0 where there is nothing to divide by."""
    ratios: Floats = np.divide(above, below, out=np.zeros(len(above)), where=below > 0)
    return ratios
