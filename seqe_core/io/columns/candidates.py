"""Choosing the p-value column, its scale and the ID column, by names and values."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
import pyarrow.compute as pc

from seqe_core.base.text import listed, quoted
from seqe_core.errors import InputError
from seqe_core.io.columns import roles
from seqe_core.io.columns.cross_checks import find_orientation
from seqe_core.io.columns.lookalikes import (
    MOST_COMPARED,
    awaits_formulas,
    refuse_stand_ins,
    without_copies,
)
from seqe_core.io.columns.matrix_columns import is_matrix
from seqe_core.io.columns.names import read_name
from seqe_core.io.columns.questions import ask_kind
from seqe_core.io.columns.samples import sample, sample_rows
from seqe_core.io.columns.shape import fitting_kinds
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Floats
from seqe_core.stream import KINDS

_LONGEST_ID = 50


@dataclass(frozen=True)
class Candidates:
    """The equally good columns, best first."""

    names: list[str]
    by_name: bool


def numeric_columns(table: Table) -> list[str]:
    return [name for name in table.columns if sample(table, name).is_numeric]


def log_kind(name: str, values: Floats, base: str) -> str:
    is_negative = np.count_nonzero(values < 0) > np.count_nonzero(values > 0)
    sign = "" if is_negative and not read_name(name).negated else "neg"
    return sign + ("ln" if base == "e" else "log10")


def _scale(name: str, values: Floats) -> str:
    hints = read_name(name)
    return log_kind(name, values, hints.base or "10") if hints.logarithm and hints.is_p else "p"


def refuse_other_base(name: str) -> NoReturn:
    raise InputError(
        f"The column {quoted(name)} seems to hold logarithms other than log10 and ln, which would "
        "be misread. Convert it to p-values, or state its kind.",
        setting="kind",
    )


def detect_kind(name: str, values: Floats) -> str:
    """The kind of a column, from its name and all its values."""
    hints = read_name(name)
    if hints.is_evalue and not hints.is_p:
        # A BLAST "E-value" is a different thing, and small where an e-value would be large.
        raise InputError(
            f"The column {quoted(name)} seems to hold e-values. If they are e-values in the "
            'betting sense (large means evidence), set the kind to "e".',
            setting="kind",
            options=["e"],
        )
    if hints.is_p and hints.other_base and hints.base != "e":
        refuse_other_base(name)
    return _scale(name, values)


def _fits(table: Table, name: str, kind: str | None) -> float:
    cells = sample(table, name)
    values, n_bad = cells.values, cells.n_unreadable
    if not len(values) and not n_bad:  # the sample may have missed a few filled cells
        values = parse_numbers(table.columns[name]).values
        values = values[~np.isnan(values)]
    if read_name(name).is_vague and np.isin(values, (0, 1)).all():
        return 0.0  # a flag for "significant"
    fitting = np.count_nonzero(~KINDS[kind or _scale(name, values)].out_of_range(values))
    return fitting / max(len(values) + n_bad, 1)


def find_candidates(table: Table, kind: str | None = None) -> Candidates:
    hints = {name: read_name(name) for name in table.columns}
    if kind in _NAMED_FOR:
        named = [name for name in hints if _NAMED_FOR[kind](name)]
        if named or kind != "one-minus-p":
            return Candidates(named or numeric_columns(table), bool(named))

    fit = {name: _fits(table, name, kind) for name, hint in hints.items() if hint.is_p}
    if kind:  # a stated scale picks between "P" and "LOG10P"
        is_log = kind not in ("p", "one-minus-p")
        alike = {name: share for name, share in fit.items() if hints[name].logarithm == is_log}
        fit = alike if any(not hints[name].adjusted for name in alike) else fit
    raw = [name for name in fit if not hints[name].adjusted]
    main = [name for name in raw if not roles.is_side_test(name)]
    # A damaged raw column still beats an adjusted one: its bad cells are then reported.
    for tier in (
        [name for name in raw if fit[name] >= 0.5 and not hints[name].is_vague],
        [name for name in raw if fit[name] >= 0.5],
        [name for name in raw if fit[name] > 0 or "val" in name.lower()],
        [name for name in raw if not hints[name].is_vague and _is_on_another_scale(table, name)],
        [name for name in fit if fit[name] > 0],
        [name for name in raw if not hints[name].is_vague],
    ):
        # So it does a side test, which comes alone only if there is nothing else.
        if tier and all(map(roles.is_side_test, tier)):
            tier = [name for name in main if _has_numbers(table, name)] + tier
        if tier:
            return Candidates(without_copies(table, sorted(tier, key=_oddness)), True)
    numeric = numeric_columns(table)
    if confidences := [name for name in numeric if _is_confidence(table, name)]:
        return Candidates(confidences, True)
    if len(table.columns) == 1:
        return Candidates(numeric, False)
    plausible = [
        name for name in numeric if not hints[name].is_evalue and _could_be_p(table, name, kind)
    ]
    return Candidates(plausible, False)


def _names_knockoff(name: str) -> bool:
    return name.lower() in ("w", "w_stat", "wstat", "statistic") or "knockoff" in name.lower()


def _names_z(name: str) -> bool:
    return roles.is_z(name) and not read_name(name).is_p


_NAMED_FOR: dict[str | None, Callable[[str], bool]] = {
    "e": lambda name: read_name(name).is_evalue,
    "knockoff": _names_knockoff,
    "z": _names_z,
    "one-minus-p": lambda name: roles.is_complement(name) or roles.is_confidence(name),
}


def _has_numbers(table: Table, name: str) -> bool:
    return sample(table, name).n_fractions > 0


def _is_on_another_scale(table: Table, name: str) -> bool:
    return "ln" in fitting_kinds(sample(table, name).values)


def _is_confidence(table: Table, name: str) -> bool:
    """A constant one is the level that was asked for, and no result."""
    named = roles.is_confidence(name) or roles.is_complement(name)
    return named and not sample(table, name).is_constant


def _oddness(name: str) -> tuple[bool, ...]:
    """A heterogeneity test is rarely the test of interest, and "p_control" may be a rate."""
    lowered = name.lower()
    is_unusual = lowered != "p" and "val" not in lowered
    return roles.is_side_test(name), is_unusual, read_name(name).logarithm


def _could_be_p(table: Table, name: str, kind: str | None) -> bool:
    if roles.is_standard_error(name):
        return False
    cells = sample(table, name)
    n_outside = np.count_nonzero(KINDS[kind or "p"].out_of_range(cells.values))
    return bool(n_outside <= 0.05 * len(cells.values) and cells.n_fractions)


def choose_column(table: Table, kind: str | None, *, take_first: bool) -> Candidates:
    """The candidates, unless there is none, or several while nobody can confirm the first."""
    candidates = find_candidates(table, kind)
    wanted = KINDS[kind or "p"].label
    if kind not in _NAMED_FOR:
        refuse_stand_ins(table, candidates.names)
    if kind is None and not candidates.by_name:
        _suggest_z(table, candidates)
    if not candidates.names:
        has_evalues = kind is None and any(read_name(name).is_evalue for name in table.columns)
        raise InputError(
            f"No column looks like {wanted}. The columns are: {listed(table.names, 30)}."
            + (' To analyse e-values, set the kind to "e".' if has_evalues else ""),
            setting="kind" if has_evalues else "column",
            options=["e"] if has_evalues else numeric_columns(table),
        )
    if len(candidates.names) > 1 and not (take_first and candidates.by_name):
        or_all = ", or analyse all as a matrix (--all-columns)" if is_matrix(table, kind) else ""
        raise InputError(
            f"Several columns could hold the {wanted}: {listed(candidates.names, 30)}. "
            f"Choose one{or_all}.",
            setting="column",
            options=candidates.names,
        )
    return candidates


def _suggest_z(table: Table, candidates: Candidates) -> None:
    """A z-score is a better lead than a column that merely lies between 0 and 1."""
    scores = [name for name in table.columns if _names_z(name) and sample(table, name).is_numeric]
    scores = [name for name in scores if not _could_be_p(table, name, None)]
    if scores and not any(find_orientation(table, n) for n in candidates.names[:MOST_COMPARED]):
        seen = f"No column is named as p-values, but {listed(scores)} may hold z-scores."
        raise ask_kind(seen, ["z"])


def suitability(table: Table, column: str | None = None) -> int:
    """How likely a sheet is the one to analyse: 0 for not at all."""
    if column is not None and column.casefold() in map(str.casefold, table.names):
        return 4
    candidates = find_candidates(table)
    if not candidates.names:
        return 0
    if not _fits(table, candidates.names[0], None):
        return 3 if candidates.by_name and awaits_formulas(table, candidates.names[0]) else 0
    if not candidates.by_name:
        return 1
    return 2 if read_name(candidates.names[0]).adjusted else 3


def _is_measurement(table: Table, name: str) -> bool:
    """Such as "test statistic" or "gene score", whose names resemble those of IDs."""
    return sample(table, name).n_fractions > sample(table, name).n_unreadable


def detect_id_column(table: Table, value_column: str) -> str | None:
    """The column that best tells the rows apart: one named as an ID, or else short text."""
    rows = sample_rows(table)
    ranks = {}
    for name in table.names:
        is_named = read_name(name).is_id and not _is_measurement(table, name)
        if name == value_column or (not is_named and sample(table, name).is_numeric):
            continue
        cells = table.text(name, rows)
        distinct = pc.count_distinct(cells).as_py() / len(rows)
        if is_named:
            ranks[name] = (distinct < 0.8, False, distinct < 1)
        elif distinct >= 0.8 and pc.mean(pc.utf8_length(cells)).as_py() <= _LONGEST_ID:
            ranks[name] = (False, True, distinct < 1)
    return min(ranks, key=ranks.__getitem__, default=None)


def detect_group_column(table: Table) -> str | None:
    """The first text column with a few values that repeat."""
    rows = sample_rows(table)
    for name in table.names:
        if sample(table, name).is_numeric:
            continue
        if 2 <= pc.count_distinct(table.text(name, rows)).as_py() <= min(50, len(rows) / 2):
            return name
    return None
