"""Builds the small synthetic tables on which layouts are tested."""

import numpy as np
import pyarrow as pa

from seqe_core.io.extract.reading import extract_stream
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table

N_ROWS = 40
PVALUES = np.random.default_rng(1).uniform(size=N_ROWS) ** 2
LABELS = [f"row{i}" for i in range(N_ROWS)]
EFFECTS = np.random.default_rng(2).normal(0, 3, N_ROWS)


def table_of(columns):
    """Every cell is text, as in a CSV file. A single text fills its whole column."""
    n_rows = max(len(cells) for cells in columns.values() if not isinstance(cells, str))
    filled = {k: [v] * n_rows if isinstance(v, str) else v for k, v in columns.items()}
    return Table({k: pa.chunked_array([list(map(str, v))]) for k, v in filled.items()})


def reading_of(columns, **options):
    return extract_stream(table_of(columns), ReadOptions(**options))


def facts_of(columns, **options):
    return reading_of(columns, **options).stream.facts


def severities(reading):
    return {notice.code: notice.severity for notice in reading.stream.notices}
