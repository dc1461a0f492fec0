"""Finds the columns of an A/B table: what each one counts, and for which arm."""

from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np
import pyarrow.compute as pc

from seqe_core.base.text import listed, quoted
from seqe_core.base.vocabulary import experiments, plain_name
from seqe_core.base.vocabulary.arm_names import (
    CONTROL,
    EACH_ROW,
    VARIANT,
    arms_of,
    read_role,
    words_of,
)
from seqe_core.errors import InputError
from seqe_core.io.columns import labels
from seqe_core.io.columns.profile import profile, profiles, searched, seen_rows
from seqe_core.io.columns.role_columns import (
    NumberReader,
    assigned,
    has_thousands_marks,
    only_for_role,
)
from seqe_core.io.options import ARM_ROLES, ReadOptions
from seqe_core.io.table import Table

COUNT_ROLES = ("trials", "successes")
_MOST_GUESSED_AMONG, _FEWEST_ROWS, _FEWEST_TRIALS = 8, 3, 20
_SHORT_REPORT = 50

Arm = dict[str, str]
"""The column for each role."""


@dataclass(frozen=True)
class ArmColumns:
    """The columns that could play each role, by the arm that their names speak of."""

    candidates: dict[str, dict[str, list[str]]]
    is_guessed: bool = False
    """Only their values show what some of them hold."""

    @property
    def is_wide(self) -> bool:
        return len(self.candidates) > 1

    @property
    def names(self) -> list[str]:
        return [name for arm in self.candidates.values() for each in arm.values() for name in each]

    def settled(self, side: str, *, is_control: bool = False) -> Arm:
        """Give one arm's columns. Several candidates for a role are a question for the user."""
        prefix, arm = "control-" if is_control else "", self.candidates[side]
        return {role: only_for_role(names, role, prefix + role) for role, names in arm.items()}


def find_arms(table: Table, options: ReadOptions, *, may_guess: bool = False) -> ArmColumns | None:
    """Find the arms' numbers: side by side, or with a column that names each row's arm."""
    for find in (find_arm_columns, guess_arm_columns)[: 1 + may_guess]:
        if (found := find(table, options)) and (found.is_wide or arm_column(table, options, found)):
            return found
    return None


def require_arms(table: Table, options: ReadOptions) -> ArmColumns:
    """Find the numbers of a table that is known to hold A/B tests, or ask for their columns."""
    if found := find_arms(table, options, may_guess=True) or find_arm_columns(table, options):
        return found
    raise InputError(
        "A/B tests need trials with successes, or trials with a mean and a variance or sd. "
        "Name the columns as in --role trials=NAME --role successes=NAME, and if a row has "
        f"both arms also control-trials and so on. The columns are: {listed(table.names, 30)}.",
        setting="roles",
    )


def find_arm_columns(table: Table, options: ReadOptions) -> ArmColumns | None:
    """Find successes and trials, or sizes, means and spreads: for each row, or for several arms."""
    sides: dict[str, dict[str, list[str]]] = {}
    for name in [each.name for each in profiles(table) if not each.hints.is_p]:
        if (found := read_role(name)) and _fits(table, name, found[0]):
            sides.setdefault(found[1], {}).setdefault(found[0], []).append(name)
    given = {
        side: {
            role: [column]
            for role in ARM_ROLES
            if (column := assigned(table, options, prefix + role))
        }
        for side, prefix in ((CONTROL, "control-"), (VARIANT, ""))
    }
    if any(given.values()):
        sides = _with_given(sides, given, options)
    wants_means = "mean" in given[VARIANT]
    complete = {side: arm for side in sides if (arm := _complete(sides[side], wants_means))}
    if len(complete) > 2:  # the columns without an arm are then totals
        complete.pop(EACH_ROW, None)
    elif len(complete) == 2 and EACH_ROW in complete:
        own, _ = arms_of(*(complete[side]["trials"][0] for side in sorted(complete)))
        complete[own] = complete.pop(EACH_ROW)
    if len({"successes" in arm for arm in complete.values()}) != 1:
        return None
    return ArmColumns(complete)


def guess_arm_columns(table: Table, options: ReadOptions) -> ArmColumns | None:
    """Find trials and successes under any names, as whole numbers of which one is within another.

    Most numbers of the table must be whole. Of two pairs, the trials must keep one ratio from row
    to row, which read counts do not.
    """
    others = [n for n in searched(table) if not experiments.NO_COUNT.fits(n)]
    names = [name for name in others if _fits(table, name, "trials")]
    n_unexplained = sum(profile(table, name).is_numeric for name in {*others} - {*names})
    is_searchable = 2 <= len(names) <= _MOST_GUESSED_AMONG and table.n_rows >= _FEWEST_ROWS
    if options.names_arm_columns or not is_searchable or n_unexplained >= len(names):
        return None
    seen = Table({name: table.text(name, seen_rows(table)) for name in names})
    counts = {name: NumberReader(seen, True).read(name, are_counts=True) for name in names}
    pairs = [
        (n, x)
        for n, x in permutations(names, 2)
        if np.mean((counts[x] > counts[n]) | (counts[n] < _FEWEST_TRIALS) | (counts[x] < 0)) < 0.05
        and np.nansum(counts[x]) > 0
    ]

    def are_arms(first: tuple[str, str], second: tuple[str, str]) -> bool:
        with np.errstate(divide="ignore", invalid="ignore"):
            splits = np.log(counts[first[0]] / counts[second[0]])
        if not len(splits := splits[np.isfinite(splits)]):
            return False
        rates = sorted(np.nansum(counts[x]) / np.nansum(counts[n]) for n, x in (first, second))
        is_steady = np.quantile(np.abs(splits - np.median(splits)), 0.4) < 0.05
        return bool(len({*first, *second}) == 4 and rates[1] < 2 * rates[0] and is_steady)

    def plausibility(arms: tuple[tuple[str, str], ...]) -> tuple[float, int, bool]:
        shared = sum(len({*words_of(n)} & {*words_of(x)}) for n, x in arms)
        is_in_order = names.index(arms[0][1]) < names.index(arms[1][1])
        return min(np.nansum(counts[n]) for n, _ in arms), shared, is_in_order

    if possible := [each for each in combinations(pairs, 2) if are_arms(*each)]:
        pairs = [*max(possible, key=plausibility)]
    elif len(pairs) != 1:
        return None
    sides = arms_of(pairs[0][0], pairs[1][0]) if possible else [EACH_ROW]
    arms = [{"trials": [n], "successes": [x]} for n, x in pairs]
    named = [(read_role(n) or [""])[0] == role for arm in arms for role, (n,) in arm.items()]
    return ArmColumns(dict(zip(sides, arms, strict=True)), is_guessed=not all(named))


def _with_given(
    sides: dict[str, dict[str, list[str]]],
    given: dict[str, dict[str, list[str]]],
    options: ReadOptions,
) -> dict[str, dict[str, list[str]]]:
    """Lay the columns that the user named over those that were found."""
    named_sides = [side for side in sides if side != EACH_ROW]
    if not given[CONTROL] and len(named_sides) < 2 and CONTROL not in named_sides:
        return {EACH_ROW: sides.get(EACH_ROW, {}) | given[VARIANT]}
    control = control_among(named_sides, None) or next(iter(named_sides), CONTROL)
    variant = next((side for side in named_sides if side != control), EACH_ROW)
    if options.control == variant:
        control, variant = variant, control
    return {
        CONTROL: sides.get(control, {}) | given[CONTROL],
        VARIANT: sides.get(variant, {}) | given[VARIANT],
    }


def _fits(table: Table, name: str, role: str) -> bool:
    if (cells := profile(table, name)).hints.is_p:
        return False
    if role not in COUNT_ROLES:
        return cells.is_numeric
    is_whole = cells.is_numeric and 2 * cells.n_fractions < len(cells.values)
    return is_whole or has_thousands_marks(table.text(name, seen_rows(table)))


def _complete(found: dict[str, list[str]], wants_means: bool) -> dict[str, list[str]] | None:
    sets = [("trials", "successes"), ("trials", "mean", "variance"), ("trials", "mean", "sd")]
    for needed in sets[1:] if wants_means else sets:
        if all(role in found for role in needed):
            return {role: found[role] for role in needed}
    return None


def control_among(arms: list[str], given: str | None, *, of_columns: bool = False) -> str | None:
    """Pick the control from the names of the arms, if they leave no doubt or one was `given`."""
    if given is not None:
        for arm in arms:
            if given.casefold() == arm.casefold():
                return arm
        message = f"No arm is called {quoted(given)}. The arms are: {listed(arms)}."
        raise InputError(message, setting="control", options=arms[:30])
    if named := [arm for arm in arms if experiments.CONTROL_LABEL.fits(arm)]:
        return named[0]
    if of_columns and VARIANT in arms:  # as in "Current visitors" and "New visitors"
        return min(set(arms) - {VARIANT})
    # Of A, B and C none need be a control, but of A and B alone it is A by custom.
    last_words = {plain_name(arm).rpartition(" ")[2]: arm for arm in arms}
    if len(arms) == 2 and set(last_words) in experiments.USUAL_PAIRS:
        return last_words[min(last_words)]
    return None


def arm_column(table: Table, options: ReadOptions, found: ArmColumns) -> str | None:
    """Find the column that names each row's arm, or in a wide table its variant."""
    if (given := assigned(table, options, "arm")) is not None:
        return given or None
    names = labels.free_labels(
        table, found.names, *experiments.ARMS[: 1 if found.is_wide else None]
    )
    others = [] if found.is_wide else [*names, *labels.text_columns(table, found.names)]
    cells = {name: pc.unique(table.text(name, seen_rows(table))).to_pylist() for name in others}
    few = [name for name in others if name in names or len(cells[name]) <= 30]
    with_control = [name for name in few if any(map(experiments.CONTROL_LABEL.fits, cells[name]))]
    with_pair = [name for name in few if control_among(cells[name], None)]
    return next(iter([*with_control, *names, *with_pair]), None)


def is_short_report(table: Table) -> bool:
    """Tell whether a table has the numbers of a few A/B tests, with several metrics for each."""
    if table.n_rows > _SHORT_REPORT or not (found := find_arm_columns(table, ReadOptions())):
        return False
    return found.is_wide and bool(labels.metric_columns(table, ReadOptions(), found.names))


def report_labels(table: Table, found: ArmColumns, options: ReadOptions) -> list[str]:
    """List the columns that together name the tests of a short report, unless the user chose."""
    experiment = labels.experiment_column(table, ReadOptions(), found.names)
    if experiment is None or options.id_column not in (None, experiment):
        return []
    return [experiment, *labels.metric_columns(table, ReadOptions(), found.names)]
