"""The entry points for scripts."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from seqe_core.analysis import Analyzer, Result
from seqe_core.base.progress import StepProgress, no_step_progress
from seqe_core.base.records import field_names, from_mapping, own_fields
from seqe_core.errors import InputError, require_choice
from seqe_core.io.columns.context import TableContext
from seqe_core.io.extract.timing import with_relation
from seqe_core.io.limits import require_rows
from seqe_core.io.options import ReadOptions
from seqe_core.io.sources.opening import open_source
from seqe_core.io.table import Table
from seqe_core.pipeline import Pipeline
from seqe_core.plan import Plan
from seqe_core.sets import HypothesisSet
from seqe_core.settings import Settings
from seqe_core.stats.dependence import Relation
from seqe_core.stream import KINDS, build_stream
from seqe_core.study import Study


def analyze(
    pvalues: ArrayLike,
    *,
    kind: str = "p",
    ids: Sequence[object] | None = None,
    clusters: Sequence[object] | None = None,
    **settings: Any,
) -> Result:
    """Select discoveries from a stream, and bound how many of them are true at every step.

    Parameters
    ----------
    pvalues
        One value per hypothesis, in test order. NaN and None are skipped and counted.
    kind
        What the values are: "p" (the default), "e", "knockoff", or another entry of `KINDS`.
    ids
        One name per value. By default its position, counted from 1.
    clusters
        One label per value. Tests with the same label may depend on each other in any way.
    **settings
        The fields of `Settings`, such as `path`, `fdr_level`, `gamma`, `methods` and `alpha`.

    Notes
    -----
    Each method's bounds hold at all times at once with probability 1 − alpha. That requires null
    p-values that are valid given the earlier tests (independence is enough), every test that was
    run, and an order, a method and settings that were chosen without looking at the results.
    `Result.verdict` says whether the data checks found signs that this is not so.
    """
    checked = from_mapping(Settings, settings, "the settings")
    require_choice("kind", kind, KINDS)
    try:
        values = np.asarray(pvalues, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"pvalues must be a sequence of numbers: {error}.") from error
    if values.ndim != 1:
        raise InputError(f"pvalues must be one-dimensional, not of shape {values.shape}.")
    require_rows(len(values))
    if (bad := KINDS[kind].out_of_range(values)).any():
        first = int(bad.argmax())
        raise InputError(f"pvalues[{first}] is {values[first]}, but {KINDS[kind].rule}.")
    stream = build_stream(values, kind)
    if ids is not None:
        table = _labels("ids", ids, len(values))
        names = table.columns["ids"].combine_chunks()
        stream = replace(stream, source_ids=names, context=TableContext(table))
    if clusters is not None:
        table = _labels("clusters", clusters, len(values))
        stream = with_relation(stream, table, Relation.CLUSTER, "clusters", ReadOptions())
    return Analyzer(stream).run(checked)


def _labels(name: str, labels: Sequence[object], n_values: int) -> Table:
    if len(labels) != n_values:
        raise InputError(f"{name} has {len(labels):,} entries, but pvalues has {n_values:,}.")
    return Table({name: pa.chunked_array([pa.array(map(str, labels), pa.string())])})


def analyze_file(
    source: str | os.PathLike[str],
    *,
    plan: Plan | None = None,
    sets: Sequence[HypothesisSet] = (),
    explore_method: str | None = None,
    progress: StepProgress = no_step_progress,
    **settings: Any,
) -> Study:
    """`analyze` for a file, `zenodo:RECORD/FILE` or `example:NAME`.

    `settings` are the fields of `Settings` and `ReadOptions`. With a `plan`, they override its
    own, and the study reports how the data relate to those that the plan recorded.
    """
    reading_names = field_names(ReadOptions)
    statistical = {name: value for name, value in settings.items() if name not in reading_names}
    checked = from_mapping(Settings, statistical, "the settings")
    if plan:
        checked = replace(plan.settings, **statistical)
        sets = [*plan.sets, *(extra for extra in sets if extra not in plan.sets)]
        explore_method = explore_method or plan.explore_method
    options = replace(plan.options if plan else ReadOptions(), **own_fields(ReadOptions, settings))

    opened = open_source(os.fspath(source), lambda share: progress("Downloading", share))
    return Pipeline(opened, options, checked, plan, tuple(sets), explore_method).study(progress)
