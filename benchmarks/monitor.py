"""Does a monitor's cost per update grow? A million updates, and a start from their result."""

from time import process_time
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.output import print_table
from benchmarks.workload import synthetic_pvalues
from seqe_core import Monitor, analyze
from seqe_core.stats.arrays import Floats

UPDATES, PARTS = 1_000_000, 10
CASES = (
    ("lord++", "admissible-online-simple"),
    ("lord++", "mixture"),
    ("lord++", "all-round"),
    ("saffron", "closed-online-simple"),
    ("addis", "all-round"),
    ("lond", "any-dependence"),
    ("fixed", "online-simple"),
)


def measure(pvalues: Floats, path: str, method: str) -> dict[str, str]:
    """In processor time, which other work on the machine disturbs least."""
    settings: dict[str, Any] = {"path": path, "methods": [method]}
    monitor, microseconds = Monitor(**settings), []
    for part in np.split(pvalues, PARTS):
        values, start = part.tolist(), process_time()
        for p in values:
            monitor.update(p)
        microseconds.append(1e6 * (process_time() - start) / len(values))

    start = process_time()
    result = analyze(pvalues, **settings)
    guaranteed = result.guaranteed  # runs the data checks
    analyzed = process_time()
    resumed = Monitor.from_result(result)
    ready = process_time()
    assert guaranteed and monitor.claim() == resumed.claim() == result.claim()
    return {
        "Path": path,
        "Method": method,
        "First tenth (µs)": f"{microseconds[0]:.1f}",
        "Last tenth (µs)": f"{microseconds[-1]:.1f}",
        "analyze with verdict (s)": f"{analyzed - start:.2f}",
        "from_result (s)": f"{ready - analyzed:.2f}",
    }


if __name__ == "__main__":
    stream = synthetic_pvalues(UPDATES)
    print(f"Time per update over {UPDATES:,} synthetic p-values, 30% non-null at mean 3:\n")
    print_table(pd.DataFrame([measure(stream, *case) for case in CASES]))
