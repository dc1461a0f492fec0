"""Gathering a stream's tests into the clusters that a column names."""

from dataclasses import replace

import numpy as np

from seqe_core.errors import InputError, counted, quoted
from seqe_core.io.context import label_codes
from seqe_core.io.table import Table
from seqe_core.notice import Notice
from seqe_core.stream import Stream


def with_clusters(stream: Stream, table: Table, column: str) -> Stream:
    if stream.kind == "knockoff":
        raise InputError(
            "Knockoff statistics have their own order and allow for dependence already, so they "
            "take no clusters.",
            setting="cluster_column",
        )
    if column == stream.column:
        raise InputError(
            f"Clusters must be known before the results, so {quoted(column)} cannot name them.",
            setting="cluster_column",
        )
    labels = label_codes(table.columns[column])[stream.rows - 1]
    if n_unlabelled := int(np.count_nonzero(labels < 0)):
        labels[labels < 0] = -1 - np.arange(n_unlabelled)
        message = (
            f"{counted(n_unlabelled, 'test has', 'tests have')} no value in {quoted(column)}. "
            "Each counts as a cluster of its own, independent of all others."
        )
        notice = Notice("missing-cluster", "Some tests belong to no cluster", message, "note")
        stream = replace(stream, notices=(*stream.notices, notice))
    return replace(stream, cluster_column=column).gathered(labels)


def describe_clusters(stream: Stream) -> str:
    assert stream.clusters
    sizes = stream.clusters.sizes
    return (
        f"{counted(len(sizes), 'cluster')} by {quoted(stream.cluster_column)}, of at most "
        f"{counted(int(sizes.max()), 'test')}, each gathered at its first row."
    )
