"""Synthetic tables with one flaw each, and synthetic output of limma."""

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control

from benchmarks.synthetic import screen, shared_noise

ORDER = "this order was fixed before the results were known"


def table(case):
    rng = np.random.default_rng(1)
    related = case in ("dependent", "both")
    frame = screen(rng, 1500, 0.3, shared_noise(rng, 1500, 5, 0.7) if related else None)
    frame = frame.set_axis(["lift", "pvalue", "real"], axis=1).drop(columns="real")
    frame = frame.assign(experiment=np.arange(1500) // 5)
    if case in ("winners first", "both"):
        return frame.iloc[np.argsort(~frame.eval("lift > 0 & pvalue < 0.05"), kind="stable")]
    if case in ("filtered", "top table"):
        frame = frame.query("pvalue < 0.3")
    return frame.sort_values("pvalue") if case in ("sorted", "top table") else frame


def limma(n=2000, share=0.2, seed=1):
    effect, pvalue, _ = screen(np.random.default_rng(seed), n, share).to_numpy(dtype=float).T
    return pd.DataFrame(
        {
            "gene": [f"g{i}" for i in range(n)],
            "logFC": effect,
            "AveExpr": 5.0 + np.arange(n) % 7 / 3,
            "t": effect * 3,
            "P.Value": pvalue,
            "adj.P.Val": false_discovery_control(pvalue),
        }
    )
