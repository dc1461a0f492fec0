"""Tells the p-values of a table from copies, side tests and columns with misleading names."""

import re

import numpy as np
import pyarrow.compute as pc

from seqe_core.base import vocabulary as roles
from seqe_core.base.text import listed, quoted
from seqe_core.base.vocabulary.pvalue_names import is_complement, is_posterior, read_name
from seqe_core.errors import InputError
from seqe_core.io.columns.companions import adjustments_of
from seqe_core.io.columns.cross_checks import find_base
from seqe_core.io.columns.profile import profile
from seqe_core.io.numbers import UNSAVED_FORMULA, parse_numbers
from seqe_core.io.table import Table
from seqe_core.stats.shape import is_narrow, is_nearly_constant

MOST_COMPARED, _MOST_RIVALS = 20, 4


def without_copies(table: Table, names: list[str]) -> list[str]:
    """Drop the columns without tests of their own: constants, 1 − p, log p and adjusted p."""
    names = [name for name in names if not is_complement(name)] or names
    constant = {name for name in names if profile(table, name).is_constant}
    if varying := [n for n in names if n not in constant and not roles.SIDE_TEST.fits(n)]:
        # A constant column that is plainly the p-value's stays, and so leads to a question.
        has_plain = any(map(roles.PLAIN_P.fits, varying))
        names = [n for n in names if n not in constant or (roles.PLAIN_P.fits(n) and not has_plain)]
    if 1 < len(names) <= _MOST_RIVALS:
        adjusted = {name for raw in names for name in adjustments_of(table, raw)}
        names = [name for name in names if name not in adjusted] or names
    if len(names) <= MOST_COMPARED:
        for name in [name for name in names if read_name(name).logarithm]:
            evidence = find_base(table, name)
            if evidence and evidence.is_raw and (raw := evidence.columns[0]) in names:
                keeps_log = evidence.finding in ("10", "e") and _is_coarser(table, raw, name)
                names.remove(raw if keeps_log else name)
    return names


def _is_coarser(table: Table, raw: str, log: str) -> bool:
    """Tell whether p-values were cut to 0, or to powers of ten, while their logarithms were not."""
    pvalues, logs = profile(table, raw).exact, profile(table, log).exact
    if ((pvalues == 0) & (np.abs(logs) < 300)).any():
        return True
    exponents = np.log10(pvalues[pvalues > 0])
    return bool(np.allclose(exponents, np.round(exponents), rtol=0, atol=1e-9))


def is_clear_name(name: str) -> bool:
    """Tell whether the name of a p-value leaves no doubt. "p_control" may also be a rate."""
    return roles.PLAIN_P.fits(name) or "val" in name.lower() or ">" in name


def _has_pvalue_shape(table: Table, name: str) -> bool:
    """Tell whether a column's values lie between 0 and 1, and spread as p-values can."""
    cells = profile(table, name)
    is_spread = cells.is_numeric and cells.could_be("p") and np.ptp(cells.values) > 0
    return bool(is_spread) and not is_narrow(cells.values) and not is_nearly_constant(cells.values)


def overlooked_pvalues(table: Table, found: list[str]) -> list[str]:
    """List the columns that a name ruled out, but whose values say that they may be raw p-values.

    `found` holds the raw p-values that were found by name. Beside "p1" to "p9", "p10" is no
    protein, and an adjusted column that is often below the raw one belongs to another test.
    """
    has_clear_name = any(map(is_clear_name, found))

    def may_be_raw(name: str) -> bool:
        hints = read_name(name)
        if hints.may_be_raw:
            return all(_is_often_below(table, name, raw) for raw in found[:MOST_COMPARED])
        if hints.is_p:
            return hints.is_vague and not has_clear_name
        if not hints.mentions_p or hints.adjusted or is_posterior(name):
            return False
        is_threshold = profile(table, name).values.max(initial=0) <= 0.1
        return not is_threshold and ("val" in name.lower() or not has_clear_name)

    known = set(found)
    others = (name for name in table.columns if name not in known)
    return [name for name in others if may_be_raw(name) and _has_pvalue_shape(table, name)]


def _is_often_below(table: Table, name: str, raw: str) -> bool:
    values, pvalues = profile(table, name).exact, profile(table, raw).exact
    if read_name(raw).logarithm or read_name(name).logarithm:
        return False
    # Storey's q-values can be below large p-values, but not far below.
    n_below = np.count_nonzero((values < 0.5 * pvalues) & (values > 0))
    return bool(n_below >= max(2, 0.05 * np.count_nonzero(~np.isnan(values))))


def refuse_stand_ins(table: Table, candidates: list[str]) -> None:
    """Raise an error if the main p-values are missing and only those of another test are left."""
    filled = [name for name in candidates if not _is_empty(table, name)]
    if candidates and not filled and not awaits_formulas(table, candidates[0]):
        raise InputError(
            f"There are no usable p-values: the column {quoted(candidates[0])} is empty. Export "
            "the file again with its p-values."
        )
    if not filled or any(map(_is_main_p, filled)):
        return
    advice = "Export the file again with its p-values, or choose a column."
    only_side_tests = all(map(roles.SIDE_TEST.fits, filled))
    for name in table.columns:
        hints = read_name(name)
        is_main = _is_main_p(name) or (
            only_side_tests and hints.is_p and not hints.adjusted and not roles.SIDE_TEST.fits(name)
        )
        if is_main and _is_empty(table, name):
            unsaved = awaits_formulas(table, name)
            cause = "has formulas without saved values" if unsaved else "is empty"
            seen = f"The column {quoted(name)} {cause}, and {listed(filled)} may belong to"
            raise InputError(f"{seen} another test. {advice}", setting="column", options=filled)
    if all(map(roles.SAMPLE_RATIO_CHECK.fits, filled)):
        seen = f"The only p-values, in {listed(filled)}, seem to check the sample ratio"
        raise InputError(f"{seen}, and not the result. {advice}", setting="column", options=filled)


def _is_main_p(name: str) -> bool:
    return roles.PLAIN_P.fits(re.sub(r" \(\d+\)$", "", name))  # also as a repeated header


def _is_empty(table: Table, name: str) -> bool:
    cells = profile(table, name)
    if len(cells.values) or cells.n_unreadable:
        return False
    return bool(np.isnan(parse_numbers(table.columns[name]).values).all())


def awaits_formulas(table: Table, name: str) -> bool:
    """Tell whether a column has formulas whose values were never saved."""
    return bool(pc.any(pc.equal(table.text(name), UNSAVED_FORMULA)).as_py())
