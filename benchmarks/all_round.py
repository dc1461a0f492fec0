"""How `all-round` fares against the paper's methods and offline Simes, on synthetic streams."""

from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from benchmarks.output import print_table
from seqe_core import Design, Explorer, HypothesisSet, analyze
from seqe_core.simulation import draw_trial
from seqe_core.stats.arrays import Floats

OURS, SIMES = "all-round", "offline Simes"
PAPER = (
    "admissible-online-simple",
    "m-online-simple",
    "m-online-freedman",
    "hedged",
    "hedged-boosted",
)
TRIALS, ALPHA = 300, 0.1
SETS = {
    "LORD++'s discoveries": HypothesisSet(discoveries=True),
    "Top 20": HypothesisSet(top=20),
    "BH list": HypothesisSet(bh=True),
    "All tests": HypothesisSet(),
}


def offline_simes(pvalues: Floats, members: Floats) -> int:
    """Closed testing with Simes tests for a finished table, by Hommel's shortcut."""
    ascending, n = np.sort(pvalues), len(pvalues)
    survives = (
        size
        for size in range(n, 0, -1)
        if (ascending[n - size :] * size > ALPHA * np.arange(1, size + 1)).all()
    )
    largest, steps = next(survives, 0), np.arange(1, len(members) + 1)
    counts = np.searchsorted(np.sort(members) * largest, ALPHA * steps, side="right")
    return int((counts - steps + 1).max(initial=0))


def along_the_path(share: float, mu: float) -> dict[str, float]:
    """The paper's study: the mean bound on the true share among p ≤ 0.1."""
    shares = []
    for trial in range(TRIALS):
        pvalues, _ = draw_trial(Design(), mu, share, trial)
        result = analyze(pvalues, path="fixed", signal=mu, methods=[OURS, *PAPER])
        true = [
            *(b[-1] for b in result.bounds.values()),
            offline_simes(pvalues, pvalues[pvalues <= 0.1]),
        ]
        shares.append(np.array(true) / result.n_discoveries)
    return dict(zip((OURS, *PAPER, SIMES), np.mean(shares, axis=0), strict=True))


def for_sets(n: int, share: float, mu: float) -> pd.DataFrame:
    methods = (OURS, PAPER[0], "hedged")
    rows = []
    for trial in range(TRIALS):
        pvalues, _ = draw_trial(Design(n=n), mu, share, trial)
        explorers = [Explorer(analyze(pvalues, signal=mu), method=name) for name in methods]
        for name, asked in SETS.items():
            answers = [explorer.query(asked) for explorer in explorers]
            true = [answer.claim.true_discoveries for answer in answers]
            simes = offline_simes(pvalues, pvalues[answers[0].positions])
            rows.append([f"{n:,}, {share:.0%}, {mu}", name, answers[0].claim.size, *true, simes])
    table = pd.DataFrame(rows, columns=["Tests, real, mean", "Set", "Size", *methods, SIMES])
    return table.groupby(["Tests, real, mean", "Set"], sort=False).mean().round(1).reset_index()


if __name__ == "__main__":
    run = Parallel(-1, "multiprocessing")
    cells = list(product((0.1, 0.3, 0.5), (2, 3, 4)))
    means = pd.DataFrame(run(delayed(along_the_path)(*cell) for cell in cells))
    print_table(pd.DataFrame(cells, columns=["share", "mu"]).join(means.map("{:.3f}".format)))
    designs = ((2000, 0.3, 2), (2000, 0.02, 4), (50, 0.3, 3))
    print_table(pd.concat(run(delayed(for_sets)(*design) for design in designs)))
