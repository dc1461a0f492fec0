"""Runs a whole simulation study, on several processes if it is large."""

from contextlib import closing
from itertools import product

import pandas as pd

from seqe_core.base.keywords import suggests_keywords
from seqe_core.base.progress import Progress, no_progress
from seqe_core.errors import require_integer
from seqe_core.simulation.design import Design
from seqe_core.simulation.summaries import summarise
from seqe_core.simulation.trials import run_trials
from seqe_core.simulation.workers import run_in_order
from seqe_core.stats.arrays import Floats

_TRIALS_PER_TASK = 20
_TESTS_WORTH_WORKERS = 300_000


@suggests_keywords
def simulate(
    design: Design, *, workers: int | None = None, progress: Progress = no_progress
) -> pd.DataFrame:
    """Run a simulation study, and return how tight each bound is and how often it is wrong.

    Parameters
    ----------
    design : Design
        The tests to draw and the bounds to compute.
    workers : int, optional
        The number of processes. By default a large study uses all cores, and a small one runs
        in this process.
    progress : callable, optional
        It is called from time to time with the share of the work that is done.

    Returns
    -------
    pandas.DataFrame
        A row for each `mu`, `non_null_share`, `method` and test number `t`. The method
        "true-proportion" is the truth that the bounds try to reach. The other columns are:

        mean_tdp
            The mean share of the discoveries so far that is guaranteed to be real.
        violation_rate
            The share of trials whose bound was above the truth at any time up to `t`.
        mean_tau
            The mean weight that the hedged methods stake.
        se_tdp, se_violation, se_tau
            The Monte Carlo standard errors of those three.

    Notes
    -----
    A cell's results depend on the design's seed, but not on `workers` or on the other cells.

    Examples
    --------
    >>> from seqe_core import Design, simulate
    >>> table = simulate(Design(mu=[3], non_null_share=[0.3], n=200, trials=20))
    >>> last = table[table["t"] == 200].set_index("method")["mean_tdp"]
    >>> bool(last["online-simple"] < last["admissible-online-simple"] < last["true-proportion"])
    True
    """
    cells = list(product(design.mu, design.non_null_share))
    if workers is not None:
        require_integer("workers", workers, 1, 256)
    elif design.n * design.trials * len(cells) < _TESTS_WORTH_WORKERS:
        workers = 1
    tasks = [
        (cell, range(first, min(first + _TRIALS_PER_TASK, design.trials)))
        for cell in cells
        for first in range(0, design.trials, _TRIALS_PER_TASK)
    ]
    calls = [(design, *cell, trials) for cell, trials in tasks]
    totals: dict[tuple[float, float], Floats] = {}
    with closing(run_in_order(run_trials, calls, workers)) as finished:
        for number, ((cell, _), sums) in enumerate(zip(tasks, finished, strict=True), start=1):
            totals[cell] = totals.get(cell, 0) + sums
            progress(number / len(tasks))
    return pd.concat([summarise(design, *cell, totals[cell]) for cell in cells], ignore_index=True)
