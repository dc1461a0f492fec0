"""Tables and progress for a terminal."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from seqe_core.io.waiting import Waiting

if TYPE_CHECKING:
    import pandas as pd

    from seqe_core.analysis import StepProgress

_QUIET_SECONDS = 1.0


def printable(text: str) -> str:
    """Without control characters, which a file could use to drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def format_table(table: "pd.DataFrame") -> str:
    """Left-aligned in the first column, right-aligned in the rest."""
    cells = [
        [f"{cell:,}" if isinstance(cell, int) else " ".join(str(cell).split()) for cell in row]
        for row in [list(table.columns), *table.astype(object).to_numpy().tolist()]
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in cells
    )


@contextmanager
def terminal_progress() -> Iterator["StepProgress"]:
    """Progress on standard error, once the work has lasted a second; in a log, a line a second."""
    live = sys.stderr.isatty()
    next_report, width = time.monotonic() + _QUIET_SECONDS, 0

    def report(label: str, share: float) -> None:
        nonlocal next_report, width
        if time.monotonic() < next_report and not isinstance(share, Waiting):
            return
        next_report = time.monotonic() + (0.1 if live else _QUIET_SECONDS)
        line = share.message if isinstance(share, Waiting) else f"{label}: {share:.0%}"
        width = max(width, len(line))
        print(f"{line:{width}}\r" if live else f"{line}\n", end="", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if live and width:
            print(" " * width, end="\r", file=sys.stderr)
