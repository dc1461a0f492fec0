"""Turns a table of measurements into a finished table, with each feature's effect and p-value."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from seqe_core.base.text import counted, listed
from seqe_core.errors import InputError
from seqe_core.io.columns.candidates import detect_id_column
from seqe_core.io.extract.computed.result import ComputedTests
from seqe_core.io.layouts.facts import find_symbols, table_facts
from seqe_core.io.measurements.cells import marks_missing_by_zero, rows_of_no_feature
from seqe_core.io.measurements.questions import read_samples
from seqe_core.io.measurements.sample_checks import check_samples, check_scale
from seqe_core.io.measurements.samples import Samples
from seqe_core.io.options import AS_GIVEN, LOG_CPM, MEASUREMENTS, MEDIAN_RATIO, ReadOptions
from seqe_core.io.table import Table, with_column, with_new_rows
from seqe_core.notices.measurements import ABSENT_SAMPLES, INVALID_CELLS
from seqe_core.stats.arrays import Bools, Floats
from seqe_core.stats.calibration import counts
from seqe_core.stats.calibration.comparison import Comparison
from seqe_core.stats.calibration.factors import ROLE_LABELS, SUBJECT, Units
from seqe_core.stats.calibration.labellings import DEFAULT_SHUFFLES
from seqe_core.stats.calibration.likeness import open_factors
from seqe_core.stats.calibration.shuffles import Shuffles
from seqe_core.stats.calibration.welch import never_varies, too_sparse
from seqe_core.stream import Computation

_SPARSE, _CONSTANT = "fewer than four measurements", "the same value in all samples"
_LOW = "too few reads"
_TRANSFORMS = {
    LOG_CPM: "Read counts were turned into log2(1 + counts per million).",
    MEDIAN_RATIO: "Features with 10 reads, at the median depth, in fewer samples than the smaller "
    "group has were left out. The others were turned into log2(1 + count / size factor), with "
    "median-ratio size factors that were estimated twice more without the discoveries. An effect "
    "is thus a difference from the typical feature.",
}


def from_measurements(table: Table, options: ReadOptions) -> ComputedTests:
    """Test each feature for a difference between two groups of samples."""
    _refuse_other_options(options)
    samples, groups, units, values = read_samples(table, options)
    in_second, results, steps = units.split.in_second, _annotations(table, samples), []
    if marks_missing_by_zero(table, samples, values):
        values[values == 0] = np.nan
        steps.append("An intensity of 0 was taken as missing.")
    n_missing = int(np.count_nonzero(np.isnan(values))) - samples.has_label_row * values.shape[1]
    untested = rows_of_no_feature(results, all_rows=options.all_rows)
    for rows in untested.values():
        values[rows] = np.nan
    depths = units.averaged(np.nansum(values, axis=0)[None])[0]
    values, untested[_LOW] = _transformed(values, units, options.transform)
    values = units.averaged(values)
    # What is left out must not depend on the labels, or the shuffles would not be like them.
    untested |= {_SPARSE: too_sparse(values), _CONSTANT: never_varies(values)}
    tested = ~(untested[_SPARSE] | untested[_CONSTANT])
    if not tested.any():
        raise InputError("No feature can be tested: each is constant or has under four values.")
    means = [_means(values, members) for members in (~in_second, in_second)]
    is_coarse, values = counts.are_coarse(values), values[tested]
    left_open = list(open_factors(values, units))
    notices = (
        *check_samples(values, units.split, left_open, options),
        check_scale(values, in_second, depths, options.transform),
        ABSENT_SAMPLES(names=listed(samples.absent, 5)) if samples.absent else None,
        INVALID_CELLS() if options.skip_invalid else None,
    )
    shuffles = Shuffles(values, units.split, options.shuffles or DEFAULT_SHUFFLES)
    pvalues = np.full(len(tested), np.nan)
    pvalues[tested] = shuffles.pvalues

    id_column = _id_column(results, options)
    names = find_symbols(results) if results.columns else None
    for group, mean in zip(groups, means, strict=True):
        results, _ = with_column(results, f"mean in {group}", mean)
    results, effect = with_column(results, "difference", means[1] - means[0])
    results, column = with_column(results, "Welch p-value", pvalues)
    comparison = Comparison(
        groups=groups,
        sizes=samples.sizes | dict(zip(groups, np.bincount(in_second).tolist(), strict=True)),
        origin=samples.origin,
        block_columns=units.blocked_by,
        shuffles=shuffles,
        is_coarse=is_coarse,
        subject_columns=units.averaged_by,
        roles=dict.fromkeys(units.averaged_by, SUBJECT)
        | {f.name: f.role for f in units.factors if f.role or f.name in samples.described},
        unused=tuple(f.name for f in left_open if f.is_harmless and f.name in samples.described),
        is_relative=options.transform == MEDIAN_RATIO,
    )
    steps += _steps(units, options.transform, n_missing)
    return ComputedTests(
        table=results,
        column=column,
        id_column=id_column,
        ids_from=id_column,
        facts=replace(
            table_facts("a table of measurements"),
            effect_column=effect,
            name_column=None if names == id_column else names,
        ),
        computation=Computation(
            test="Welch's test",
            effects=means[1] - means[0],
            effect_label="Difference",
            comparison=comparison,
            steps=tuple(steps),
        ),
        how=(*_describe(samples, comparison), *steps),
        notices=tuple(filter(None, notices)),
        settled={"kind": MEASUREMENTS, "groups": groups},
        untested=untested,
        uses=_uses(samples, comparison),
    )


def _refuse_other_options(options: ReadOptions) -> None:
    given = {"column": options.column, "all_columns": options.all_columns, "looks": options.looks}
    if name := options.needs_computing or next(filter(given.get, given), None):
        raise InputError(
            f"The option {name} does not apply to measurements, whose features all get a "
            "two-sided Welch's test.",
            setting=name,
        )


def _transformed(values: Floats, units: Units, transform: str | None) -> tuple[Floats, Bools]:
    """Put read counts on a scale that can be tested, and mark the features that have too few."""
    is_low, in_second = np.zeros(len(values), dtype=bool), units.split.in_second
    if transform not in _TRANSFORMS:
        return values, is_low
    if (values < 0).any() or not np.nansum(values, axis=0).all():
        seen = "some values are negative" if (values < 0).any() else "a sample has no reads"
        message = f"This transform needs read counts, but {seen}."
        raise InputError(message, setting="transform", options=[AS_GIVEN])
    if transform == LOG_CPM:
        return counts.log_counts_per_million(values), is_low
    is_low = counts.too_low(values, np.bincount(in_second[units.of_sample]).min())
    if is_low.all():
        message = "No feature has enough reads for the median ratio."
        raise InputError(message, setting="transform", options=[LOG_CPM, AS_GIVEN])
    values[is_low] = np.nan
    return counts.log_median_ratios(
        values, lambda logs: counts.discoveries(units.averaged(logs), in_second)
    ), is_low


def _means(values: Floats, members: Bools) -> Floats:
    present = ~np.isnan(values) & members
    with np.errstate(invalid="ignore"):
        return np.asarray(values.sum(axis=1, where=present) / present.sum(axis=1))


def _annotations(table: Table, samples: Samples) -> Table:
    """Make a table with a row for each feature, and the columns that describe it."""
    if samples.in_rows:
        columns = {"feature": pa.chunked_array([pa.array(samples.columns, pa.string())])}
        return with_new_rows(table, columns)
    measured = {name for name, label in zip(samples.columns, samples.labels, strict=True) if label}
    return replace(table, columns={n: c for n, c in table.columns.items() if n not in measured})


def _id_column(annotations: Table, options: ReadOptions) -> str:
    if options.id_column is not None:
        return annotations.find(options.id_column, "id_column") if options.id_column else ""
    return (detect_id_column(annotations, "") or "") if annotations.columns else ""


def _describe(samples: Samples, comparison: Comparison) -> Iterator[str]:
    where = "row" if samples.in_rows else "column"
    yield f"Each {where} is a sample. By {samples.origin}, the groups are {comparison.label}."
    if others := [name for name in samples.sizes if name not in comparison.groups]:
        yield f"Groups that are left out: {listed(others)}."
    if unlabelled := [i for i, label in enumerate(samples.labels) if not label]:
        if samples.in_rows:
            yield f"Left out for having no group: {counted(len(unlabelled), 'sample')}."
        else:
            yield f"Numbers in no group: {listed([samples.columns[i] for i in unlabelled])}."
    if samples.in_rows:
        yield f"The features are {listed(samples.columns, 6)}."
    yield "A feature's effect is its mean in the second group minus that in the first."


def _steps(units: Units, transform: str | None, n_missing: int) -> Iterator[str]:
    if transform in _TRANSFORMS:
        yield _TRANSFORMS[transform]
    if n_missing:
        yield f"The tests left out {counted(n_missing, 'missing value')}."
    if units.averaged_by:
        yield (
            f"Samples of one group that share {listed(units.averaged_by)} were averaged, which "
            f"made {len(units.split.blocks):,} of {len(units.of_sample):,}."
        )


def _uses(samples: Samples, comparison: Comparison) -> dict[str, str]:
    """Say what each of the table's own columns was used for."""
    if not samples.in_rows:
        pairs = zip(samples.columns, samples.labels, strict=True)
        return {name: f"Samples of {label}" for name, label in pairs if label in comparison.groups}
    roles = {name: ROLE_LABELS[role] for name, role in comparison.roles.items() if role}
    return (
        dict.fromkeys(samples.columns, "Features") | roles | {samples.label_column or "": "Groups"}
    )
