"""The one road from a source to a study. The dashboard only remembers its steps."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import TypeVar

from seqe_core.analysis import Analyzer
from seqe_core.base.progress import StepProgress, no_step_progress
from seqe_core.io.extract.other_columns import with_other_columns
from seqe_core.io.extract.reading import Reading, extract_stream
from seqe_core.io.formats.reader import read_table
from seqe_core.io.options import ReadOptions
from seqe_core.io.sources.opening import Source
from seqe_core.io.table import Table
from seqe_core.plan import Plan
from seqe_core.sets import HypothesisSet
from seqe_core.settings import Settings
from seqe_core.study import Study

_Value = TypeVar("_Value")


@dataclass
class Pipeline:
    source: Source
    options: ReadOptions = field(default_factory=ReadOptions)
    settings: Settings = field(default_factory=Settings)
    plan: Plan | None = None
    sets: tuple[HypothesisSet, ...] = ()
    explore_method: str | None = None

    interactive = False
    """Somebody sees what was chosen for them, and can change it."""

    def _step(self, name: str, key: Hashable, compute: Callable[[], _Value]) -> _Value:
        """A step gives the same for the same `key`, so a subclass may remember it."""
        return compute()

    def table(self) -> Table:
        """The file's table. The column only helps to find its sheet."""
        sheet, encoding, column = self.options.sheet, self.options.encoding, self.options.column
        return self._step(
            "table",
            (sheet, encoding),
            lambda: read_table(self.source.data, sheet=sheet, encoding=encoding, column=column),
        )

    def reading(self, progress: StepProgress = no_step_progress) -> Reading:
        options = self.options  # once: on a page, a click may change them meanwhile

        def read() -> Reading:
            progress("Reading", 0.0)
            table = self.table()
            progress("Reading", 0.5)
            return with_other_columns(extract_stream(table, options, take_first=self.interactive))

        return self._step("reading", options, read)

    def study(self, progress: StepProgress = no_step_progress) -> Study:
        reading, settings = self.reading(progress), self.settings
        analyzer = self._step("analyzer", reading, lambda: Analyzer(reading.stream))
        result = self._step("result", (reading, settings), lambda: analyzer.run(settings, progress))
        parts = (self.source, reading, result, self.plan, self.sets, self.explore_method)
        return self._step("study", parts, lambda: Study(*parts, recommends=self.interactive))
