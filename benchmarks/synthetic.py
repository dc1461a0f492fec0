"""Synthetic result tables, with the truth in the column `real`."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy.special import ndtr

from seqe_core import Result, Settings
from seqe_core.analysis import Analyzer
from seqe_core.io.columns.context import TableContext
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Floats
from seqe_core.stats.dependence import Relation
from seqe_core.stream import build_stream

Rng = np.random.Generator


def screen(
    rng: Rng, n: int = 6000, share: float | Floats = 0.1, noise: Floats | None = None, mu: float = 3
) -> pd.DataFrame:
    """Draw two-sided z-tests with a fold change whose standard error differs by gene."""
    real = rng.random(n) < share
    z = (rng.normal(size=n) if noise is None else noise) + mu * real * rng.choice([-1, 1], n)
    effect = z * rng.lognormal(-1, 0.5, n)
    return pd.DataFrame({"logFC": effect, "pvalue": 2 * ndtr(-abs(z)), "real": real})


def shared_noise(rng: Rng, n: int, size: int, rho: float) -> Floats:
    """Draw standard normal noise with correlation `rho` within each run of `size`."""
    common = np.repeat(rng.normal(size=-(-n // size)), size)[:n]
    return rho**0.5 * common + (1 - rho) ** 0.5 * rng.normal(size=n)


def analyze_frame(
    frame: pd.DataFrame, kind: str = "p", cluster_column: str | None = None, **settings: Any
) -> Result:
    """Analyse a table as `analyze_file` would, without the time that parsing text takes."""
    column = "W" if kind == "knockoff" else "pvalue"
    cells = pa.Table.from_pandas(frame.drop(columns="real"), preserve_index=False)
    table = Table(dict(zip(cells.column_names, cells.columns, strict=True)))
    stream = build_stream(frame[column].to_numpy(), kind)
    if cluster_column:
        labels = pd.factorize(frame[cluster_column])[0].astype(np.int64)
        stream = replace(stream, relation=Relation.CLUSTER).gathered(labels)
    return Analyzer(replace(stream, column=column, context=TableContext(table, column))).run(
        Settings(**settings)
    )


def overstates(result: Result, frame: pd.DataFrame) -> bool:
    """Test whether the headline claims more real discoveries than there are."""
    found = result.stream.rows[result.selection.selected] - 1
    return bool(result.claim().true_discoveries > frame["real"].to_numpy()[found].sum())
