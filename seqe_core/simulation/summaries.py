"""Turns the sums over simulated trials into tables of means and error rates."""

import numpy as np
import pandas as pd

from seqe_core.simulation.design import Design
from seqe_core.stats.arrays import Floats
from seqe_core.stats.special import bdtrc

TRUTH = "true-proportion"
"""The name of the curve that shows the share of discoveries that really are real."""


def summarise(design: Design, mu: float, share: float, totals: Floats) -> pd.DataFrame:
    """Make one cell's rows of the table from the sums of `run_trials`."""
    mean, mean_square, violated = totals / design.trials
    degrees = design.trials - 1 or np.nan
    error = np.sqrt(np.maximum(mean_square - mean**2, 0) / degrees)
    names = [*design.methods, TRUTH]
    return pd.DataFrame(
        {
            "mu": float(mu),
            "non_null_share": float(share),
            "t": np.tile(np.arange(1, design.n + 1), len(names)),
            "method": np.repeat(names, design.n),
            "mean_tdp": mean[:-1].ravel(),
            "se_tdp": error[:-1].ravel(),
            "violation_rate": violated[:-1].ravel(),
            "se_violation": np.sqrt(violated * (1 - violated) / degrees)[:-1].ravel(),
            "mean_tau": np.tile(mean[-1], len(names)),
            "se_tau": np.tile(error[-1], len(names)),
        }
    )


def final_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Return each method's rows for the last test."""
    return table[(table["t"] == table["t"].max()) & (table["method"] != TRUTH)]


def highest_violation_rates(table: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Find each method's worst cell, and say if its error rate is too far above α for chance."""
    final = final_rows(table)
    worst = final.loc[final.groupby("method", sort=False)["violation_rate"].idxmax()]
    violations = (worst["violation_rate"] * design.trials).round().astype(int)
    chance = bdtrc(violations - 1, design.trials, design.alpha)
    return worst.assign(exceeds_alpha=chance < 0.01 / len(final))
