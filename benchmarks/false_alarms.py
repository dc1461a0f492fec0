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
FOLLOW_UP = 1000
WEALTH = "wealth-exhausted"


def alarm_rates(n: int, share: float, mu: float) -> dict[str, float]:
    alarms: Counter[str] = Counter()
    for seed in range(TRIALS):
        pvalues = synthetic_pvalues(n + FOLLOW_UP, share, mu, seed)
        result = analyze(pvalues[:n])
        found = {notice.code for notice in result.warnings}
        # That warning is a forecast: it is false if discoveries do follow.
        recovered = WEALTH in found and analyze(pvalues).n_discoveries > result.n_discoveries
        alarms.update({"false": bool(found - {WEALTH}) or recovered, WEALTH: WEALTH in found})
    rates = {key: alarms[key] / TRIALS for key in ("false", WEALTH)}
    return {"Tests": n, "share": share, "mu": mu} | rates


if __name__ == "__main__":
    tasks = (delayed(alarm_rates)(n, *signal) for n in SIZES for signal in SIGNALS)
    cells = pd.DataFrame(Parallel(-1)(tasks))
    summary = cells.groupby("Tests")["false"].agg(["mean", "max"]).map("{:.2%}".format)
    print_table(summary.set_axis(["False alarms", "In the worst cell"], axis=1).reset_index())
    print(f"Cells with {WEALTH} in over 2% of the streams, rightly or not:\n")
    print_table(cells[cells[WEALTH] > 0.02])
