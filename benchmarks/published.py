"""Rerun the paper's whole simulation study, and compare it with the authors' stored results.

Usage: python -m benchmarks.published [FOLDER with published_simulation.csv]
"""

import math
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.output import print_table
from seqe_core.simulation import CALIBRATED, PRESETS, TRUTH, Design, draw_trial, simulate

TOLERANCE = 0.015
OUR_NAMES = {
    "online-simple": "online-simple",
    "closed online-simple": "closed-online-simple",
    "admissible online-simple": "admissible-online-simple",
    "GRO": "e-values",
    "hedged GRO": "hedged",
    "boosted GRO": "hedged-boosted",
    "calibrated": CALIBRATED,
    "true proportion": TRUTH,
}


def compare_with_published(ours: pd.DataFrame, folder: Path) -> pd.DataFrame:
    """Ours minus theirs, after test 1,000."""
    theirs = pd.read_csv(folder / "published_simulation.csv").query("t == 1000")
    theirs = theirs.assign(method=theirs["curve"].map(OUR_NAMES), mu=theirs["mu"].astype(float))
    both = ours.merge(theirs, on=["mu", "non_null_share", "t", "method"], suffixes=("", "_theirs"))
    return both.assign(difference=both["mean_tdp"] - both["mean_tdp_theirs"])


def clipped_after_averaging(design: Design, mu: float, share: float) -> float:
    """Online-simple as the authors stored it: negative bounds count towards the mean."""
    stake = -math.log(design.alpha) / design.a
    penalty = stake / math.log1p(stake) * (design.a + design.n * design.threshold)
    trials = (draw_trial(design, mu, share, trial)[0] for trial in range(design.trials))
    found = np.array([np.count_nonzero(pvalues <= design.threshold) for pvalues in trials])
    return max(float(np.mean(np.ceil(found - penalty) / found)), 0.0)


def by_cell(table: pd.DataFrame, value: str, style: str) -> pd.DataFrame:
    cells = table.pivot_table(value, ["non_null_share", "mu"], "method", sort=False).sort_index()
    return cells.map(style.format).reset_index().rename(columns={"non_null_share": "share"})


def main() -> int:
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/reference")
    if not (folder / "published_simulation.csv").is_file():
        sys.exit(f"There is no published_simulation.csv in {folder}; see docs/validation.md.")
    design = replace(PRESETS["published"].design, trials=1000)
    started = time.perf_counter()
    ours = simulate(design)
    print(f"9 cells × 1,000 trials took {time.perf_counter() - started:.0f} s.\n")
    compared = compare_with_published(ours, folder)
    print_table(by_cell(compared, "difference", "{:+.4f}"))

    simple = compared["method"] == "online-simple"
    compared.loc[simple, "difference"] = [
        clipped_after_averaging(design, row.mu, row.non_null_share) - row.mean_tdp_theirs
        for row in compared[simple].itertuples()
    ]
    largest = compared["difference"].abs()
    print(f"Online-simple, averaged the authors' way, is within {largest[simple].max():.4f}.")
    print(f"Like for like, the largest of {len(largest)} differences is {largest.max():.4f}.")
    return int(largest.max() > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
