"""Columns that are named like the p-values, but must not take their place."""

import re

import numpy as np
import pyarrow.compute as pc

from seqe_core.base.text import listed, quoted
from seqe_core.errors import InputError
from seqe_core.io.columns import roles
from seqe_core.io.columns.cross_checks import find_base
from seqe_core.io.columns.names import read_name
from seqe_core.io.columns.samples import sample
from seqe_core.io.numbers import UNSAVED_FORMULA, parse_numbers
from seqe_core.io.table import Table

MOST_COMPARED = 20


def without_copies(table: Table, names: list[str]) -> list[str]:
    """Drop the rivals that hold no tests of their own: constants, 1 − p, and a logarithm of p."""
    names = [name for name in names if not roles.is_complement(name)] or names
    varying = [n for n in names if not sample(table, n).is_constant and not roles.is_side_test(n)]
    if varying:
        has_plain = any(map(roles.is_plain_p, varying))
        names = [
            name
            for name in names
            if not sample(table, name).is_constant or (roles.is_plain_p(name) and not has_plain)
        ]
    if len(names) <= MOST_COMPARED:
        for name in [name for name in names if read_name(name).logarithm]:
            evidence = find_base(table, name)
            if evidence and (raw := evidence.raw_column) is not None and raw in names:
                # Rounded to 0, the raw column would overstate what the logarithm still holds.
                is_lost = (sample(table, raw).exact == 0) & (abs(sample(table, name).exact) < 300)
                names.remove(raw if is_lost.any() and evidence.finding in ("10", "e") else name)
    return names


def refuse_stand_ins(table: Table, candidates: list[str]) -> None:
    """If the results are missing, the p-values of some other test must not take their place."""
    filled = [name for name in candidates if not _is_empty(table, name)]
    if candidates and not filled and not awaits_formulas(table, candidates[0]):
        raise InputError(
            f"There are no usable p-values: the column {quoted(candidates[0])} is empty. Export "
            "the file again with its p-values."
        )
    if not filled or any(map(_is_main_p, filled)):
        return
    only_side_tests = all(map(roles.is_side_test, filled))
    for name in table.columns:
        hints = read_name(name)
        is_main = _is_main_p(name) or (
            only_side_tests and hints.is_p and not hints.adjusted and not roles.is_side_test(name)
        )
        if is_main and _is_empty(table, name):
            unsaved = awaits_formulas(table, name)
            cause = "has formulas without saved values" if unsaved else "is empty"
            raise InputError(
                f"The column {quoted(name)} {cause}, and {listed(filled)} may belong to another "
                "test. Export the file again with its p-values, or choose a column.",
                setting="column",
                options=filled,
            )
    if all(map(roles.is_sample_ratio_check, filled)):
        raise InputError(
            f"The only p-values, in {listed(filled)}, seem to check the sample ratio, and not "
            "the result. Export the file again with its p-values, or choose a column.",
            setting="column",
            options=filled,
        )


def _is_main_p(name: str) -> bool:
    return roles.is_plain_p(re.sub(r" \(\d+\)$", "", name))  # also as a repeated header


def _is_empty(table: Table, name: str) -> bool:
    cells = sample(table, name)
    if len(cells.values) or cells.n_unreadable:
        return False
    return bool(np.isnan(parse_numbers(table.columns[name]).values).all())


def awaits_formulas(table: Table, name: str) -> bool:
    return bool(pc.any(pc.equal(table.text(name), UNSAVED_FORMULA)).as_py())
