"""Choosing the p-value column, its scale and the ID column, by names and values."""

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from seqe_core.errors import InputError, listed, quoted
from seqe_core.io.names import read_name
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Floats, Ints
from seqe_core.stream import KINDS

_SAMPLE_SIZE = 2000
_LONGEST_ID = 50


@dataclass(frozen=True)
class Candidates:
    """The equally good columns, best first."""

    names: list[str]
    by_name: bool


def _sample_rows(table: Table) -> Ints:
    return np.unique(np.linspace(0, table.n_rows - 1, _SAMPLE_SIZE).astype(np.int64))


def _sample(table: Table, name: str) -> tuple[Floats, int]:
    """Some of a column's numbers, and how many cells beside them were unreadable."""
    numbers = parse_numbers(table.columns[name].take(_sample_rows(table)))
    return numbers.values[~np.isnan(numbers.values)], int(numbers.unreadable.sum())


def _is_numeric(table: Table, name: str) -> bool:
    values, n_unreadable = _sample(table, name)
    return len(values) > n_unreadable


def numeric_columns(table: Table) -> list[str]:
    return [name for name in table.names if _is_numeric(table, name)]


def _scale(name: str, values: Floats) -> str:
    hints = read_name(name)
    if not (hints.logarithm and hints.is_p):
        return "p"
    is_negative = np.count_nonzero(values < 0) > np.count_nonzero(values > 0)
    return "log10" if is_negative and not hints.negated else "neglog10"


def detect_kind(name: str, values: Floats) -> str:
    """The kind of a column, from its name and all its values."""
    hints = read_name(name)
    if hints.is_evalue and not hints.is_p:
        # A BLAST "E-value" is a different thing, and small where an e-value would be large.
        raise InputError(
            f"The column {quoted(name)} seems to hold e-values. If they are e-values in the "
            'betting sense (large means evidence), set the kind to "e".',
            setting="kind",
        )
    if hints.is_p and hints.other_base:
        raise InputError(
            f"The column {quoted(name)} seems to hold logarithms other than log10, which would "
            "be misread. Convert it to p-values, or state its kind.",
            setting="kind",
        )
    return _scale(name, values)


def _fits(table: Table, name: str, kind: str | None) -> float:
    values, n_bad = _sample(table, name)
    if read_name(name).is_vague and np.isin(values, (0, 1)).all():
        return 0.0  # a flag for "significant"
    fitting = np.count_nonzero(~KINDS[kind or _scale(name, values)].out_of_range(values))
    return fitting / max(len(values) + n_bad, 1)


def find_candidates(table: Table, kind: str | None = None) -> Candidates:
    hints = {name: read_name(name) for name in table.names}
    if kind in ("e", "knockoff"):
        named = [
            name
            for name, hint in hints.items()
            if (hint.is_evalue if kind == "e" else _names_knockoff(name))
        ]
        return Candidates(named or numeric_columns(table), bool(named))

    fit = {name: _fits(table, name, kind) for name, hint in hints.items() if hint.is_p}
    if kind:  # a stated scale picks between "P" and "LOG10P"
        alike = {n: share for n, share in fit.items() if hints[n].logarithm == (kind != "p")}
        fit = alike if any(not hints[name].adjusted for name in alike) else fit
    raw = [name for name in fit if not hints[name].adjusted]
    # A damaged raw column still beats an adjusted one: its bad cells are then reported.
    for tier in (
        [name for name in raw if fit[name] >= 0.5 and not hints[name].is_vague],
        [name for name in raw if fit[name] >= 0.5],
        [name for name in raw if fit[name] > 0 or "val" in name.lower()],
        [name for name in fit if fit[name] > 0],
        [name for name in raw if not hints[name].is_vague],
    ):
        if tier:
            return Candidates(sorted(tier, key=_oddness), True)
    numeric = numeric_columns(table)
    if len(table.names) == 1:
        return Candidates(numeric, False)
    plausible = [
        name for name in numeric if not hints[name].is_evalue and _could_be_p(table, name, kind)
    ]
    return Candidates(plausible, False)


def _names_knockoff(name: str) -> bool:
    return name.lower() in ("w", "w_stat", "wstat", "statistic") or "knockoff" in name.lower()


def _oddness(name: str) -> tuple[bool, ...]:
    """A heterogeneity test is rarely the test of interest, and "p_control" may be a rate."""
    lowered = name.lower()
    is_side_test = "het" in lowered or "hwe" in lowered
    return is_side_test, lowered != "p" and "val" not in lowered, read_name(name).logarithm


def _could_be_p(table: Table, name: str, kind: str | None) -> bool:
    values, _ = _sample(table, name)
    in_range = np.mean(~KINDS[kind or "p"].out_of_range(values)) >= 0.95
    return bool(in_range and (values != np.round(values)).any())


def choose_column(table: Table, kind: str | None, *, take_first: bool) -> Candidates:
    """The candidates, unless there is none, or several while nobody can confirm the first."""
    candidates = find_candidates(table, kind)
    wanted = KINDS[kind or "p"].label
    if not candidates.names:
        has_evalues = kind is None and any(read_name(name).is_evalue for name in table.names)
        raise InputError(
            f"No column looks like {wanted}. The columns are: {listed(table.names, 30)}."
            + (' To analyse e-values, set the kind to "e".' if has_evalues else ""),
            setting="kind" if has_evalues else "column",
            options=() if has_evalues else numeric_columns(table),
        )
    if len(candidates.names) > 1 and not (take_first and candidates.by_name):
        raise InputError(
            f"Several columns could hold the {wanted}: {listed(candidates.names, 30)}. Choose one.",
            setting="column",
            options=candidates.names,
        )
    return candidates


def suitability(table: Table, column: str | None = None) -> int:
    """How likely a sheet is the one to analyse: 0 for not at all."""
    if column is not None and column.casefold() in map(str.casefold, table.names):
        return 4
    candidates = find_candidates(table)
    if not candidates.names or not _fits(table, candidates.names[0], None):
        return 0
    if not candidates.by_name:
        return 1
    return 2 if read_name(candidates.names[0]).adjusted else 3


def _is_measurement(table: Table, name: str) -> bool:
    """Such as "test statistic" or "gene score", whose names resemble those of IDs."""
    values, n_unreadable = _sample(table, name)
    return bool(np.count_nonzero(values != np.round(values)) > n_unreadable)


def detect_id_column(table: Table, value_column: str) -> str | None:
    """The column that best tells the rows apart: one named as an ID, or else short text."""
    rows = _sample_rows(table)
    ranks = {}
    for name in table.names:
        if name == value_column:
            continue
        cells = table.text(name, rows)
        distinct = pc.count_distinct(cells).as_py() / len(rows)
        if read_name(name).is_id and not _is_measurement(table, name):
            ranks[name] = (distinct < 0.8, False, distinct < 1)
        elif (
            distinct >= 0.8
            and pc.mean(pc.utf8_length(cells)).as_py() <= _LONGEST_ID
            and not _is_numeric(table, name)
        ):
            ranks[name] = (False, True, distinct < 1)
    return min(ranks, key=ranks.__getitem__, default=None)


def detect_group_column(table: Table) -> str | None:
    """The first text column with a few values that repeat."""
    rows = _sample_rows(table)
    for name in table.names:
        n_values = pc.count_distinct(table.text(name, rows)).as_py()
        if 2 <= n_values <= min(50, len(rows) / 2) and not _is_numeric(table, name):
            return name
    return None
