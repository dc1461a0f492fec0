"""How `mixture` fares against the paper's methods at a = 3, on synthetic streams."""

import numpy as np
import pandas as pd

from benchmarks.output import print_table
from benchmarks.published import by_cell
from benchmarks.workload import synthetic_pvalues
from seqe_core import Design, analyze, simulate
from seqe_core.simulation import final_rows

METHODS = (
    "mixture",
    "admissible-online-simple",
    "m-online-simple",
    "m-online-freedman",
    "hedged",
    "hedged-boosted",
)
LONG_STREAMS, LONG_ROWS = 20, 60_000


def along_lord(seed: int) -> pd.DataFrame:
    result = analyze(
        synthetic_pvalues(LONG_ROWS, seed=seed), gamma="inverse-square", methods=METHODS
    )
    sizes = np.array([30, 100, 1000, 10_000])
    moments = np.searchsorted(result.selection.counts, sizes)
    return pd.DataFrame({name: result.fdp_bounds(name, moments) for name in METHODS}, index=sizes)


if __name__ == "__main__":
    final = final_rows(simulate(Design(methods=METHODS, trials=1000)))
    print("Mean lower bound on the true share after 1,000 tests (higher is better):\n")
    print_table(by_cell(final, "mean_tdp", "{:.3f}"))
    worst = final.groupby("method", sort=False)["violation_rate"].max()
    print(f"Largest standard error: {final['se_tdp'].max():.3f}. Highest violation rates:\n")
    print_table(worst.to_frame().T)
    print(f"Mean FDP bound along LORD++ in {LONG_STREAMS} long streams (lower is better):\n")
    means = pd.concat(map(along_lord, range(LONG_STREAMS))).groupby(level=0).mean()
    print_table(means.map("{:.3f}".format).reset_index(names="Discoveries"))
