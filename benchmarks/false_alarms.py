"""How often the data checks warn about independent synthetic streams in a valid order."""

from collections import Counter
from itertools import product

import pandas as pd
from joblib import Parallel, delayed

from benchmarks.output import print_table
from benchmarks.workload import synthetic_pvalues
from seqe_core import analyze

SIZES = (10, 30, 100, 1000, 10_000)
SIGNALS = list(product((0.05, 0.1, 0.3, 0.5), (2, 3, 4)))
TRIALS = 500
WEALTH = "wealth-exhausted"


def alarm_rates(n: int, share: float, mu: float) -> dict[str, float]:
    alarms: Counter[str] = Counter()
    for seed in range(TRIALS):
        found = {notice.code for notice in analyze(synthetic_pvalues(n, share, mu, seed)).warnings}
        alarms.update(
            {"other": bool(found - {WEALTH}), WEALTH: WEALTH in found, "any": bool(found)}
        )
    return {"n": n, "share": share, "mu": mu} | {
        key: alarms[key] / TRIALS for key in ("any", "other", WEALTH)
    }


if __name__ == "__main__":
    cells = pd.DataFrame(
        Parallel(-1)(delayed(alarm_rates)(n, *signal) for n in SIZES for signal in SIGNALS)
    )
    summary = cells.groupby("n").agg(
        **{
            "Any warning, mean": ("any", "mean"),
            "Any warning, worst cell": ("any", "max"),
            f"Other than {WEALTH}, worst cell": ("other", "max"),
        }
    )
    print_table(summary.map("{:.1%}".format).reset_index(names="Tests"))
    print(f"Over all {len(cells) * TRIALS:,} streams: {cells['any'].mean():.2%}. Cells above 2%:\n")
    print_table(cells[cells["any"] > 0.02])
