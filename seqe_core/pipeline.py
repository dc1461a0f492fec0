"""Takes a source through all the steps to a study. The dashboard uses it too, with a cache."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import TypeVar

from seqe_core.analysis import Analyzer
from seqe_core.base.progress import StepProgress, no_step_progress
from seqe_core.errors import InputError
from seqe_core.io.extract.other_columns import with_other_columns
from seqe_core.io.extract.reading import Reading, extract_stream
from seqe_core.io.formats.reader import read_table
from seqe_core.io.frame_source import FrameSource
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
    """A source, and all the choices that turn it into a study."""

    source: Source
    options: ReadOptions = field(default_factory=ReadOptions)
    settings: Settings = field(default_factory=Settings)
    plan: Plan | None = None
    sets: tuple[HypothesisSet, ...] = ()
    explore_method: str | None = None
    sample_sheet: Source | None = field(default=None, kw_only=True)
    """The file that `options.samples` names. It is never opened here, since a link may name it."""

    interactive = False
    """If true, use `auto`, and pick the likeliest column instead of raising an error."""

    def _step(self, name: str, key: Hashable, compute: Callable[[], _Value]) -> _Value:
        """Compute one step. Its outcome depends on `key` alone, so a subclass may cache it."""
        return compute()

    def table(self) -> Table:
        """Read the source as a table. A named column helps to find the right sheet."""
        if isinstance(self.source, FrameSource):
            return self.source.table
        sheet, encoding, column = self.options.sheet, self.options.encoding, self.options.column
        return self._step(
            "table",
            (sheet, encoding),
            lambda: read_table(self.source.data, sheet=sheet, encoding=encoding, column=column),
        )

    def table_with_samples(self) -> Table:
        """Give the table together with its sample sheet, if it has one."""
        table, sheet = self.table(), self.sample_sheet
        if sheet is None or self.options.samples is None:
            return table
        return self._step(
            "sample sheet", (table, sheet), lambda: replace(table, sample_sheet=_read_sheet(sheet))
        )

    def reading(self, progress: StepProgress = no_step_progress) -> Reading:
        """Turn the table into a stream of tests."""
        options = self.options  # once: on a page, a click may change them meanwhile
        auto = self.interactive or self.settings.auto or self.source.synthetic

        def read() -> Reading:
            progress("Reading", 0.0)
            table = self.table_with_samples()
            progress("Reading", 0.5)
            reading = extract_stream(table, options, take_first=self.interactive, auto=auto)
            return with_other_columns(reading)

        return self._step("reading", (options, self.sample_sheet), read)

    def chosen_settings(self) -> Settings:
        """Give the user's settings with what the file shows filled in, but not the defaults."""
        return self._analyzer(self.reading()).choice(self._requested).settings

    def study(self, progress: StepProgress = no_step_progress) -> Study:
        """Analyse the stream."""
        reading, settings = self.reading(progress), self._requested
        analyzer = self._analyzer(reading)
        result = self._step("result", (reading, settings), lambda: analyzer.run(settings, progress))
        parts = (self.source, reading, result, self.plan, self.sets, self.explore_method)
        return self._step("study", parts, lambda: Study(*parts, recommends=self.interactive))

    @property
    def _requested(self) -> Settings:
        # A plan has made every choice already.
        auto = self.plan is None and (self.interactive or self.settings.auto)
        return replace(self.settings, auto=auto)

    def _analyzer(self, reading: Reading) -> Analyzer:
        return self._step("analyzer", reading, lambda: Analyzer(reading.stream))


def _read_sheet(sheet: Source) -> Table:
    try:
        return sheet.table if isinstance(sheet, FrameSource) else read_table(sheet.data)
    except InputError as error:
        raise InputError(f"The sample sheet cannot be read. {error}", setting="samples") from error
