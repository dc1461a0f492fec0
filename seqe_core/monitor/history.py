"""Keeps the tests that a monitor has seen, so that they can be analysed as a whole."""

from array import array
from dataclasses import replace

import numpy as np
import pyarrow as pa

from seqe_core.analysis import Analyzer, Result
from seqe_core.base.notice import Notice
from seqe_core.base.text import counted
from seqe_core.settings import Settings
from seqe_core.stats.arrays import Floats
from seqe_core.stream import Stream, build_stream


class History:
    """The result that a monitor started from, if any, and the p-values added since."""

    def __init__(self, settings: Settings, start: Result | None = None) -> None:
        self._settings, self._added = settings, array("d")
        # The source's other columns say nothing about the tests to come.
        self._start = replace(start.stream, context=None) if start else None
        self._notices = _lasting_notices(start) if start else ()

    def append(self, p: float) -> None:
        self._added.append(p)

    def analyze(self) -> Result:
        added = np.array(self._added)
        stream = build_stream(added, "p") if self._start is None else _grown(self._start, added)
        return replace(Analyzer(stream).run(self._settings), outside_notices=self._notices)


def _lasting_notices(start: Result) -> tuple[Notice, ...]:
    """List the doubts about `start`, which more tests could hide but cannot mend."""
    known = {(notice.code, notice.severity) for notice in start.outside_notices}
    when = f"When the monitor started, after {counted(len(start.stream), 'test')}:"
    return start.outside_notices + tuple(
        replace(doubt, message=f"{when} {doubt.message}", remedies=())
        for doubt in start.judgement.doubts
        if (doubt.code, doubt.severity) not in known
    )


def _grown(stream: Stream, added: Floats) -> Stream:
    """Append tests as rows after the source's last. Their row numbers serve as their IDs."""
    ids, written = stream.source_ids, stream.written_values
    last = max(int(rows.max(initial=0)) for rows in (stream.rows, *stream.skipped.values()))
    rows = (last if ids is None else len(ids)) + 1 + np.arange(len(added))
    return replace(
        stream,
        values=np.concatenate([stream.values, added]),
        rows=np.concatenate([stream.rows, rows]),
        source_ids=None if ids is None else pa.concat_arrays([ids, pa.array(rows).cast(ids.type)]),
        written_values=None if written is None else np.concatenate([written, added]),
    )
