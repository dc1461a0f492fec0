"""Tells a table of measurements from a table of results, such as a matrix of p-values."""

import numpy as np
import pandas as pd

from seqe_core.base import vocabulary as roles
from seqe_core.base.vocabulary import samples as words
from seqe_core.base.vocabulary.pvalue_names import is_posterior, read_name
from seqe_core.errors import InputError
from seqe_core.io.columns.candidates import numeric_columns
from seqe_core.io.columns.profile import named_as, profile
from seqe_core.io.formats.transposed import is_plainly_p
from seqe_core.io.measurements.measures import FEWEST_SAMPLES, columns_of_one_measure
from seqe_core.io.measurements.sample_columns import label_columns
from seqe_core.io.measurements.samples import Samples, guess_samples
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table
from seqe_core.stats.shape import is_narrow, piles_up_near_one

_FEWEST_FEATURES = 5
_FEWEST_UNGROUPED = 6
_COLUMNS_JUDGED = 60
_NAMES_BY_CHANCE = 100
"""Among so many columns, such as genes, some names mean something by chance."""
_EFFECTS = (roles.FOLD_CHANGE, roles.DIFFERENCE)
_RESULTS = (roles.Z, roles.STATISTIC, roles.CHI_SQUARE, roles.STANDARD_ERROR)


def holds_measurements(table: Table, options: ReadOptions) -> bool:
    """Tell whether a table's numbers are measurements in groups of samples, and no results."""
    if len(table.columns) < FEWEST_SAMPLES or table.n_rows < FEWEST_SAMPLES:
        return False
    identifying = identification_columns(table)
    if any(_holds_results(table, name) for name in table.names if name not in identifying):
        return False
    if identifying:
        return True
    try:
        samples = guess_samples(table, options)
    except InputError:  # several columns could hold the groups
        found = label_columns(table.sample_notes or table, options.groups)
        is_labelled = any(map(words.GROUP.fits, found))
        return is_labelled and _are_no_pvalues(table, table.names, None)
    if samples is None:
        return _has_samples_without_groups(table)
    return _has_evident_groups(table, samples) and _are_no_pvalues(table, samples.columns, samples)


def identification_columns(table: Table) -> list[str]:
    """List MaxQuant's error rates for naming a protein. That of a test stands beside an effect."""
    is_plain = named_as(table, words.PROTEIN_GROUPS) and not named_as(table, *_EFFECTS)
    return named_as(table, words.IDENTIFICATION) if is_plain else []


def _holds_results(table: Table, name: str) -> bool:
    hints = read_name(name)
    if not (hints.is_p or hints.is_evalue):
        return False
    if hints.logarithm or hints.is_evalue:
        return len(table.columns) < _NAMES_BY_CHANCE or is_plainly_p(name)
    values = profile(table, name).values  # P1 may be the first patient
    is_in_range = not len(values) or np.mean((values >= 0) & (values <= 1)) > 0.9
    is_numbered = name[1:].strip("_ .").isdigit()
    if is_numbered or len(table.columns) >= _NAMES_BY_CHANCE:
        return bool(is_in_range) and is_plainly_p(name)
    return bool(is_in_range) or is_plainly_p(name)


def _has_samples_without_groups(table: Table) -> bool:
    """Look for columns that are named as samples, or that agree as a feature's levels do."""
    columns = columns_of_one_measure(numeric_columns(table))
    if len(columns) < _FEWEST_UNGROUPED or not _are_no_pvalues(table, columns, None):
        return False
    stems = {name.rstrip("0123456789") for name in columns}
    is_one_group = len(stems) == 1 and table.has_header and not roles.SCORE.fits(*stems)
    if is_one_group or sum(map(words.SAMPLE_NAME.fits, columns)) > 0.6 * len(columns):
        return True
    cells = pd.DataFrame([profile(table, name).exact for name in columns[-_FEWEST_UNGROUPED:]])
    return table.n_rows >= 50 and bool((cells.T.corr("spearman") > 0.8).all(axis=None))


def _has_evident_groups(table: Table, samples: Samples) -> bool:
    n_features = len(samples.columns) if samples.in_rows else table.n_rows
    if n_features < _FEWEST_FEATURES or sum(samples.sizes.values()) < FEWEST_SAMPLES:
        return False
    if not samples.in_rows:
        return not (any(map(_names_result, samples.sizes)) or all(map(is_posterior, samples.sizes)))
    if len(samples.columns) >= _NAMES_BY_CHANCE:
        return len(samples.columns) > table.n_rows or _is_called_label(samples)
    names_results = sum(map(_names_result, samples.columns)) > len(samples.columns) / 10
    return _is_called_label(samples) and not names_results


def _is_called_label(samples: Samples) -> bool:
    return samples.label_column is not None and words.GROUP.fits(samples.label_column)


def _names_result(name: str) -> bool:
    """Tell whether a name is that of a statistic. A single letter may as well name a group."""
    if len(name) == 1:
        return name in "zp"
    is_effect = roles.EFFECT.fits(name) and len(name.split("_")[0]) > 2 and name.islower()
    return is_effect or any(role.fits(name) for role in _RESULTS)


def _are_no_pvalues(table: Table, columns: list[str], samples: Samples | None) -> bool:
    """Judge the values. If they could be either, ask, provided that they form two groups."""
    if samples and not samples.in_rows:
        columns = [name for name, label in zip(columns, samples.labels, strict=True) if label]
    spread = columns[:: max(len(columns) // _COLUMNS_JUDGED, 1)]
    numeric = [cells.values for name in spread if (cells := profile(table, name)).is_numeric]
    if len(numeric) < FEWEST_SAMPLES:
        return False
    could_be_p = [v for v in numeric if np.mean((v >= 0) & (v <= 1)) > 0.9]
    could_be_p = [v for v in could_be_p if (v != v.round()).any()]
    if len(could_be_p) <= len(numeric) / 2:
        return len(numeric) >= _NAMES_BY_CHANCE / 4 or not could_be_p
    shares = np.concatenate(could_be_p)
    if samples is None or len(samples.sizes) != 2:
        return False
    if piles_up_near_one(shares) or is_narrow(shares):  # as methylation does, and no p-value
        return True
    if samples.in_rows and len(samples.columns) < table.n_rows:
        return False
    raise InputError(
        "All values lie between 0 and 1, and their names form two groups. Say whether they are "
        "measurements (--kind measurements) or p-values (--kind p).",
        setting="kind",
        options=["measurements", "p"],
    )
