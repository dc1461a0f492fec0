"""Workload W: synthetic p-values of the IMPC study's size, 30% non-null at mean 3."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr

from seqe_core.present.csv_export import csv_bytes
from seqe_core.stats.arrays import Floats

W_ROWS = 172_081


def synthetic_pvalues(n: int = W_ROWS, share: float = 0.3, mu: float = 3, seed: int = 0) -> Floats:
    rng = np.random.default_rng(seed)
    return ndtr(-rng.normal(mu * (rng.random(n) < share)))


def write_pvalues(path: Path, pvalues: Floats) -> Path:
    path.write_bytes(csv_bytes([pd.DataFrame({"pvalue": pvalues})]))
    return path
