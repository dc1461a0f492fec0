"""Takes a request through all the steps to a study: for the page, the command and the library."""

import re
from collections.abc import Callable, Hashable
from copy import copy
from dataclasses import replace
from pathlib import PurePosixPath
from typing import TypeVar

from seqe_core.analysis import Analyzer
from seqe_core.base.cache import RecentCache
from seqe_core.base.progress import Progress, StepProgress, no_progress, no_step_progress
from seqe_core.errors import InputError
from seqe_core.explore import Explorer
from seqe_core.growth import with_row
from seqe_core.io.extract.other_columns import with_other_columns
from seqe_core.io.extract.reading import Reading, extract_stream
from seqe_core.io.formats.reader import read_table
from seqe_core.io.frame_source import FrameSource
from seqe_core.io.options import ReadOptions
from seqe_core.io.sources.opening import Source
from seqe_core.io.table import Table
from seqe_core.plan import Plan, fingerprint
from seqe_core.request import NO_DATA, Request
from seqe_core.sets.file_bounds import FileBounds
from seqe_core.sets.gmt import read_gmt
from seqe_core.settings import Settings
from seqe_core.study import Study
from seqe_core.subsets import read_subset
from seqe_core.verdict.auto import Choice

_Value = TypeVar("_Value")


class Runner:
    """Runs requests, and repeats only the steps in which one differs from the one before.

    Each step is remembered under all that it depends on, so what a runner did earlier never
    changes a result.
    """

    def __init__(self) -> None:
        self._steps: dict[str, RecentCache] = {}

    def copy(self) -> "Runner":
        """Make a runner that knows what this one does, and whose later work leaves it as it is."""
        other = Runner()
        other._steps = {name: cache.copy() for name, cache in list(self._steps.items())}
        return other

    def step(self, name: str, key: Hashable, compute: Callable[[], _Value]) -> _Value:
        """Compute something that depends on `key` alone, or give what it came to last time."""

        def outcome() -> _Value | InputError:
            try:
                return compute()
            except InputError as error:  # kept too, or each control of a page would read again
                return copy(error)  # without the traceback, which holds on to what was parsed

        found = self._steps.setdefault(name, RecentCache(1)).get(key, outcome)
        if isinstance(found, InputError):
            raise copy(found)
        return found

    def table(self, request: Request) -> Table:
        """Read the request's file as a table, typed results included."""
        request = self.with_typed_in_file(request)
        return self._table("table", request.source, request.options)

    def table_with_samples(self, request: Request) -> Table:
        """Give the table together with its sample sheet, if it has one."""
        table, sheet = self.table(request), request.sample_sheet
        if sheet is None or request.options.samples is None:
            return table
        return self.step(
            "sample sheet", (table, sheet), lambda: replace(table, sample_sheet=_read_sheet(sheet))
        )

    def reading(self, request: Request, progress: StepProgress = no_step_progress) -> Reading:
        """Turn the table into a stream of tests."""
        progress("Reading", 0.0)
        return self._reading("reading", self.with_typed_in_file(request), progress)

    def whole_reading(self, request: Request) -> Reading:
        """Read all rows of the file, whatever `where` says, and leave out the invalid ones."""
        request = self.with_typed_in_file(request)
        options = replace(request.options, where=None, skip_invalid=True)
        return self._reading("whole reading", replace(request, options=options), no_step_progress)

    def _reading(self, step: str, request: Request, progress: StepProgress) -> Reading:
        table, options = self.table_with_samples(request), request.options
        auto = request.settings.auto or request.source.synthetic

        def read(rows: Table, options: ReadOptions) -> Reading:
            progress("Reading", 0.5)
            return with_other_columns(extract_stream(rows, options, auto=auto))

        def read_chosen_rows() -> Reading:
            if not options.where:
                return read(table, options)
            return read_subset(table, options, read, lambda: self.whole_reading(request))

        return self.step(step, (table, options, auto), read_chosen_rows)

    def choice(self, request: Request) -> Choice:
        """Give the user's settings with what the file shows filled in, but not the defaults."""
        analyzer, settings = self._analyzer(self.reading(request)), _requested(request)
        return self.step("choice", (analyzer, settings), lambda: analyzer.choice(settings))

    def study(self, request: Request, progress: StepProgress = no_step_progress) -> Study:
        """Analyse the stream."""
        request = self.with_typed_in_file(request)
        reading, settings = self.reading(request, progress), _requested(request)
        analyzer = self._analyzer(reading)
        result = self.step("result", (reading, settings), lambda: analyzer.run(settings, progress))
        parts = (request.plan, request.sets, request.explore_method)
        # A plan keeps its own method for sets.
        recommends = request.recommends and not request.plan
        return self.step(
            "study",
            (request, result),
            lambda: Study(request.source, reading, result, *parts, recommends, made_from=request),
        )

    def explorer(
        self, study: Study, method: str | None = None, progress: Progress | None = None
    ) -> Explorer:
        """Give the explorer of a study for a method, by default the one for its sets."""
        method = method or study.set_method
        explorer = self.step(
            "explorer" if method == study.set_method else "other explorer",
            (study.result, method),
            lambda: Explorer(study, method=method, progress=progress or no_progress),
        )
        explorer.progress = progress or explorer.progress
        return explorer

    def file_bounds(self, study: Study) -> FileBounds | None:
        """Bound each set of the study's GMT file, if it has one."""
        request = study.request
        if not (file := request.sets_file):
            return None
        sets = self.step("sets file", file, lambda: read_gmt(file.name, file.data))
        return self.explorer(study).by_sets(sets, discoveries_only=request.sets_of_discoveries)

    def with_typed_in_file(self, request: Request) -> Request:
        """Give the equal request whose file holds the typed results as its last rows."""
        if not request.typed:
            return request
        earlier, options = request.source, request.options
        table = None if earlier == NO_DATA else self._table("earlier table", earlier, options)

        def grow() -> Source:
            rows = [dict(row) for result in request.typed for row in result]
            # The name differs from the earlier file's, which gives another claim.
            stem = re.sub(r"-\d+-rows$", "", PurePosixPath(earlier.name.removesuffix(".gz")).stem)
            name = f"{stem}-{(table.n_rows if table else 0) + len(rows)}-rows.csv"
            data = with_row(table, *rows)
            return Source(name, data, synthetic=earlier.synthetic, credit=earlier.credit)

        grown = replace(
            request,
            source=self.step("grown file", (earlier, table, request.typed), grow),
            options=replace(options, sheet=None, encoding=None),
            typed=(),
        )
        if (plan := request.plan) and plan.n_rows and self._continues(request, plan):
            key = (plan, grown.source, grown.options)
            return replace(grown, plan=self.step("plan", key, lambda: self._respelt(plan, grown)))
        return grown

    def _continues(self, request: Request, plan: Plan) -> bool:
        """Tell whether the file, without its typed results, has the plan's tests unchanged."""
        earlier = replace(request, typed=(), settings=plan.settings, sets=(), explore_method=None)
        found = self.step("continuation", earlier, lambda: self.copy().study(earlier).continuation)
        return found is not None and not found.problems

    def _respelt(self, plan: Plan, grown: Request) -> Plan:
        """Fit a plan to the grown file, in which its tests are spelt as CSV."""
        stream = self.reading(grown).stream
        named = stream if plan.options.id_column else replace(stream, source_ids=None)
        options = replace(plan.options, sheet=None, encoding=None)
        return replace(plan, options=options, sha256=fingerprint(named, plan.n_rows))

    def _table(self, step: str, source: Source, options: ReadOptions) -> Table:
        if isinstance(source, FrameSource):
            return source.table
        sheet, encoding, column = options.sheet, options.encoding, options.column

        def read() -> Table:
            return read_table(source.data, sheet=sheet, encoding=encoding, column=column)

        # A named column helps to find the right sheet, and so matters only where there are several.
        key = (source, sheet, encoding)
        single = self._steps.setdefault(f"single {step}", RecentCache(1))
        if key in single:
            return single.get(key, read)
        table = self.step(step, (*key, column), read)
        return table if sheet is None and len(table.sheets) > 1 else single.get(key, lambda: table)

    def _analyzer(self, reading: Reading) -> Analyzer:
        return self.step("analyzer", reading, lambda: Analyzer(reading.stream))


def _requested(request: Request) -> Settings:
    # A plan has made every choice already.
    return replace(request.settings, auto=False) if request.plan else request.settings


def _read_sheet(sheet: Source) -> Table:
    try:
        return sheet.table if isinstance(sheet, FrameSource) else read_table(sheet.data)
    except InputError as error:
        raise InputError(f"The sample sheet cannot be read. {error}", setting="samples") from error
