"""Ranks the ways in which a table can be read as tests: the one place where that happens.

The first of these that fits a table is followed:

1. what the user states;
2. the layout of a known program;
3. measurements in groups of samples;
4. p-values that their name, or the file's own statistics, show to be such;
5. numbers from which tests can be computed, in the order of `_from_numbers`;
6. p-values that only their looks suggest.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum

from seqe_core.base.file_facts import Origin
from seqe_core.base.text import joined, listed, quoted
from seqe_core.base.vocabulary.pvalue_names import read_name
from seqe_core.errors import InputError
from seqe_core.io.columns.candidates import choose_column, find_candidates
from seqe_core.io.columns.cross_checks import find_orientation
from seqe_core.io.columns.lookalikes import MOST_COMPARED
from seqe_core.io.columns.matrix_columns import find_matrix_columns
from seqe_core.io.columns.other_numbers import lists_peaks
from seqe_core.io.columns.profile import profile, searched
from seqe_core.io.columns.questions import WhichColumn
from seqe_core.io.identify.arm_columns import ArmColumns, find_arms, require_arms
from seqe_core.io.identify.brackets import find_models
from seqe_core.io.identify.estimate_columns import EstimateColumns, find_estimates, find_statistics
from seqe_core.io.identify.unnamed import columns_with_p_in_text, source_of_adjusted
from seqe_core.io.layouts.matching import Match, recognise
from seqe_core.io.measurements.recognition import holds_measurements
from seqe_core.io.options import MEASUREMENTS, SAMPLE_OPTIONS, ReadOptions
from seqe_core.io.table import Table
from seqe_core.stats.kinds import COMPUTED_KINDS


class Form(Enum):
    """What a table holds: in words, and as the kind from which its tests are computed."""

    COLUMN = "one column", None
    MATRIX = "every cell of a matrix", None
    MEASUREMENTS = "measurements", MEASUREMENTS
    ARMS = "A/B numbers", "ab"
    MODELS = "bracketed estimates", "estimate"
    ESTIMATES = "estimates", "estimate"
    STATISTICS = "test statistics", "t"

    def __init__(self, words: str, kind: str | None) -> None:
        self.words, self.kind = words, kind


@dataclass(frozen=True, eq=False)
class Proposal:
    """One way to read a table as tests, and why it fits."""

    form: Form
    origin: Origin
    reason: str
    """A sentence."""
    columns: Sequence[str] = ()
    """The columns of results, statistics, estimates or models, with the likeliest first."""
    parts: ArmColumns | EstimateColumns | None = None
    """The columns of the forms that need several for each test."""
    adjusted: str | None = None
    """The column of adjusted p-values by which the raw ones were found."""
    is_guess: bool = False
    """Nothing but its own name or values speaks for the column of results."""
    match: Match | None = None
    """The layout of the program that wrote the table, if the results are taken from it."""


def rank_readings(table: Table, options: ReadOptions, *, auto: bool = False) -> list[Proposal]:
    """List the readings that fit a table and the options, the best first."""
    if kind := _kind_to_compute(options):
        return [_as_stated(table, options, kind)]
    is_open = options.kind is None and not options.all_columns
    if options.needs_computing:
        return _computable(table, options) if is_open else []
    match = recognise(table)
    others = _computable(table, options) if is_open and not match else []
    if others and others[0].form is Form.MEASUREMENTS:
        return others
    if others and lists_peaks(table):  # they were picked for their height, and allow no test
        others = []
    if others and not _has_pvalues(table, options, others[0], auto):
        return others
    return [replace(next(_results(table, match, options)), match=match), *others]


def choose_reading(
    table: Table, options: ReadOptions, *, auto: bool, take_first: bool
) -> list[Proposal]:
    """Rank the readings, and raise an error that asks the user unless the best can be followed."""
    if not (ranked := rank_readings(table, options, auto=auto)):
        raise InputError(
            f"The option {options.needs_computing} is for tests that are computed from t "
            "statistics, estimates with standard errors, or A/B counts. P-values alone do not "
            "suffice. If the file has such columns, state their kind.",
            setting="kind",
        )
    best = ranked[0]
    is_asked_for = auto or best.origin is Origin.USER or options.needs_computing
    if (kind := best.form.kind) and kind != MEASUREMENTS and not is_asked_for:
        raise InputError(
            f"No column looks like p-values. {best.reason} To compute the tests from them, add "
            f"--kind {kind} or --auto.",
            setting="kind",
            options=[kind],
        )
    if best.is_guess:
        choose_column(table, options.kind, take_first=take_first)
    elif best.form is Form.COLUMN and len(best.columns) > 1 and not take_first:
        seen = f"The table has p-values for several comparisons: {listed(best.columns, 30)}."
        raise WhichColumn(f"{seen} Choose one.", best.columns)
    return ranked


def numbers_beside(table: Table) -> Proposal | None:
    """Give the reading that a table would have without its p-values, if its names show one."""
    return next(_from_numbers(table, ReadOptions()), None)


def _kind_to_compute(options: ReadOptions) -> str | None:
    """Name the kind from which the options alone say that the tests are computed."""
    if given := [name for name in SAMPLE_OPTIONS if getattr(options, name) is not None]:
        if options.kind not in (None, MEASUREMENTS):
            raise InputError(f"The option {given[0]} is for measurements only.", setting="kind")
        return MEASUREMENTS
    if options.kind == "z" and options.needs_computing:
        return "t"
    return options.kind if options.kind in COMPUTED_KINDS else None


def _as_stated(table: Table, options: ReadOptions, kind: str) -> Proposal:
    stated = Origin.USER, "This kind was chosen."
    if kind == "ab":
        return Proposal(Form.ARMS, *stated, parts=require_arms(table, options))
    if kind == "t":
        return Proposal(Form.STATISTICS, *stated, find_statistics(table, options))
    if kind == MEASUREMENTS:
        return Proposal(Form.MEASUREMENTS, *stated)
    if models := find_models(table, options):
        return Proposal(Form.MODELS, *stated, models)
    return Proposal(Form.ESTIMATES, *stated, parts=find_estimates(table, options))


def _computable(table: Table, options: ReadOptions) -> list[Proposal]:
    """List the readings in which the tests are computed, the best first."""
    found = list(_from_numbers(table, options))
    if options.column is not None or (found and found[0].form is Form.ARMS):
        return found
    # Counts under unknown names rule out measurements, for whose samples they would pass.
    may_guess = not options.se_column and not find_candidates(table).by_name
    if may_guess and (arms := find_arms(table, options, may_guess=True)):
        return [*found, _of_arms(arms, Origin.VALUES)]
    if holds_measurements(table, options):
        reason = "Its numbers are no results, and seem to be those of samples."
        return [Proposal(Form.MEASUREMENTS, Origin.VALUES, reason)]
    return found


def _from_numbers(table: Table, options: ReadOptions) -> Iterator[Proposal]:
    """Yield the readings that compute tests from named columns, those that say more first."""
    if not (options.column or options.se_column) and (arms := find_arms(table, options)):
        yield _of_arms(arms, Origin.NAMES)
    if models := find_models(table, options):
        reason = (
            f"This seems to be a regression table: {listed(models, 3)} "
            f"{'has' if len(models) == 1 else 'have'} estimates with a number in brackets "
            "below each."
        )
        yield Proposal(Form.MODELS, Origin.VALUES, reason, models)
    elif (found := find_estimates(table, options)).estimates and (
        found.errors or found.has_intervals
    ):
        names = [found.estimates[0], *(found.errors[:1] or (found.lower[0], found.upper[0]))]
        spread = "standard errors" if found.errors else "intervals"
        shown = joined([quoted(name) for name in names])
        reason = f"The columns {shown} seem to hold estimates and their {spread}."
        yield Proposal(Form.ESTIMATES, Origin.NAMES, reason, names, found)
    if names := find_statistics(table, options):
        reason = f"The column {quoted(names[0])} seems to hold t statistics."
        yield Proposal(Form.STATISTICS, Origin.NAMES, reason, names)


def _of_arms(arms: ArmColumns, origin: Origin) -> Proposal:
    reason = f"The columns {listed(arms.names, 6)} seem to hold the numbers of A/B tests."
    return Proposal(Form.ARMS, origin, reason, parts=arms)


def _has_pvalues(table: Table, options: ReadOptions, rival: Proposal, auto: bool) -> bool:
    """Tell whether a column of results is plain enough to go before a computed reading."""
    if options.column is not None:  # which is named like an estimate, but may hold p-values
        return not auto and rival.form is not Form.STATISTICS
    candidates = find_candidates(table)
    if candidates.by_name:  # which may be only a column of "confidence"
        # A Bayesian report leaves its p-values empty, and an interval's level is constant.
        columns = (profile(table, name) for name in candidates.names)
        filled = [
            c.name for c in columns if (len(c.values) or c.n_unreadable) and not c.is_constant
        ]
        return any(read_name(name).is_p or not auto for name in filled)
    return any(find_orientation(table, name) for name in candidates.names[:MOST_COMPARED])


def _results(table: Table, match: Match | None, options: ReadOptions) -> Iterator[Proposal]:
    """Yield the readings that take each test's result from the file, the best first."""
    if options.all_columns:
        yield Proposal(Form.MATRIX, Origin.USER, "All columns were chosen.")
    if options.column is not None:
        chosen = table.find(options.column, "column")
        yield Proposal(Form.COLUMN, Origin.USER, "This column was chosen.", [chosen])
    if match:
        yield from _by_layout(table, match, options)
    found = find_candidates(table, options.kind)
    is_unnamed = options.kind in (None, "p") and not found.by_name
    if is_unnamed and (names := columns_with_p_in_text(table, searched(table))):
        yield Proposal(Form.COLUMN, Origin.VALUES, "Its cells each state a p-value.", names)
    for adjusted in found.names[:3] if found.names and read_name(found.names[0]).adjusted else ():
        if raw := source_of_adjusted(table, adjusted):
            reason = f"The column {quoted(adjusted)} was computed from it."
            yield Proposal(Form.COLUMN, Origin.VALUES, reason, [raw], adjusted=adjusted)
    if found.by_name:
        origin, reason = Origin.NAMES, "Its name says that it holds the results."
    else:
        origin, reason = Origin.VALUES, "No name shows the results, and only this column fits."
    yield Proposal(Form.COLUMN, origin, reason, found.names, is_guess=True)


def _by_layout(table: Table, match: Match, options: ReadOptions) -> Iterator[Proposal]:
    known = Origin.LAYOUT, f"That is where {match.description} has its results."
    if match.layout.is_matrix:
        # CellPhoneDB writes its means, and flags of 0 and 1, under the same header as its p-values.
        found = find_matrix_columns(table, options.kind)
        has_fractions = any(profile(table, name).n_fractions for name in found.values)
        if len(found.values) > 1 and has_fractions and not found.doubtful:
            yield Proposal(Form.MATRIX, *known)
    if names := [n for n in match.pvalue_columns(options.kind) if profile(table, n).is_numeric]:
        yield Proposal(Form.COLUMN, *known, names)
    elif (caveat := match.layout.caveat) and caveat.severity == "void":
        raise InputError(f"{caveat.title}. {caveat.message}")  # no column could give a claim
