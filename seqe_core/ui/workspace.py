"""One visitor's data and choices. It lives in that visitor's session and is shared with nobody."""

from collections.abc import Callable, Hashable
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from seqe_core.analysis import Analyzer, StepProgress
from seqe_core.cache import RecentCache
from seqe_core.errors import InputError
from seqe_core.explore import Explorer
from seqe_core.io.catalogue import known_files
from seqe_core.io.columns import detect_group_column, find_candidates, numeric_columns
from seqe_core.io.extract import Reading, extract_stream
from seqe_core.io.options import ReadOptions
from seqe_core.io.reader import read_table
from seqe_core.io.sources import Source
from seqe_core.io.table import Table, unique_names
from seqe_core.plan import Plan
from seqe_core.sets import HypothesisSet
from seqe_core.settings import Settings
from seqe_core.stats.arrays import Progress
from seqe_core.stream import KINDS
from seqe_core.study import Study

_Value = TypeVar("_Value")


@dataclass
class Workspace:
    source: Source
    options: ReadOptions = field(default_factory=ReadOptions)
    settings: Settings = field(default_factory=Settings)
    plan: Plan | None = None
    sets: tuple[HypothesisSet, ...] = ()
    explore_method: str | None = None
    stop: int | None = None
    _caches: dict[str, RecentCache] = field(default_factory=dict, init=False)

    @property
    def stream_kind(self) -> str:
        return KINDS[self.options.kind or "p"].stream_kind

    def load(self, source: Source) -> None:
        """Switch to other data. If they are no table at all, raise, and keep the present ones."""
        options = self.plan.options if self.plan else _preset_options(source)
        trial = Workspace(source, options)
        try:
            trial.reading()
        except InputError as error:
            # An error that a choice can resolve is put to the user as a question instead.
            if error.setting is None or (error.setting == "column" and not error.options):
                raise
        self.source, self._caches, self.stop = source, trial._caches, None
        self._set_options(options)
        if self.plan:
            self.settings = self.plan.settings

    def follow(self, plan: Plan) -> None:
        self.plan, self.options, self.settings = plan, plan.options, plan.settings
        self.sets = (*plan.sets, *(saved for saved in self.sets if saved not in plan.sets))
        self.explore_method = plan.explore_method

    def change_options(self, **changes: Any) -> None:
        if "sheet" in changes:
            self._set_options(ReadOptions(**changes))
        elif "column" in changes and self.stream_kind == "p":  # its scale is detected afresh
            self._set_options(replace(self.options, kind=None, **changes))
        else:
            self._set_options(replace(self.options, **changes))

    def _set_options(self, options: ReadOptions) -> None:
        earlier_kind, self.options = self.stream_kind, options
        if self.stream_kind != earlier_kind:
            self.change_settings(path=None, methods=None)
            self.explore_method = None

    def change_settings(self, **changes: Any) -> None:
        if "path" in changes:  # each path has its own defaults
            changes = {"gamma": None, "w0": None, "threshold": None} | changes
        self.settings = replace(self.settings, **changes)

    def save_set(self, new: HypothesisSet) -> None:
        """A name that is missing or taken gets a number, so that no set is overwritten."""
        base = new.name or f"Set {len(self.sets) + 1}"
        name = unique_names([*(saved.name for saved in self.sets), base])[-1]
        self.sets = (*self.sets, replace(new, name=name))

    def _latest(self, name: str, key: Hashable, compute: Callable[[], _Value]) -> _Value:
        """The last outcome under this name. Refusals are kept too, or each widget would reread."""

        def outcome() -> _Value | InputError:
            try:
                return compute()
            except InputError as error:
                return copy(error)  # without the traceback, which holds on to what was parsed

        found = self._caches.setdefault(name, RecentCache(1)).get(key, outcome)
        if isinstance(found, InputError):
            raise copy(found)
        return found

    def table(self) -> Table:
        sheet, encoding = self.options.sheet, self.options.encoding
        return self._latest(
            "table",
            (sheet, encoding),
            lambda: read_table(self.source.data, sheet=sheet, encoding=encoding),
        )

    def numeric_columns(self) -> list[str]:
        table = self.table()
        return self._latest("numeric", table, lambda: numeric_columns(table))

    def rival_columns(self) -> list[str]:
        """The columns whose names make them equally likely to be the one to analyse."""
        table, kind = self.table(), None if self.stream_kind == "p" else self.stream_kind
        found = self._latest("rivals", (table, kind), lambda: find_candidates(table, kind))
        return found.names if found.by_name else []

    def group_column(self) -> str | None:
        table = self.table()
        return self._latest("group", table, lambda: detect_group_column(table))

    def reading(self) -> Reading:
        return self._latest(
            "reading",
            self.options,
            lambda: extract_stream(self.table(), self.options, take_first=True),
        )

    def study(self, progress: StepProgress) -> Study:
        reading = self.reading()
        analyzer = self._latest("analyzer", reading, lambda: Analyzer(reading.stream))
        result = self._latest(
            "result", (reading, self.settings), lambda: analyzer.run(self.settings, progress)
        )
        parts = (self.source, reading, result, self.plan, self.sets, self.explore_method)
        return self._latest("study", parts, lambda: Study(*parts))

    def explorer(self, study: Study, progress: Progress) -> Explorer:
        key = (study.result, study.set_method)
        explorer = self._latest("explorer", key, lambda: study.explorer(progress))
        explorer.progress = progress
        return explorer


def _preset_options(source: Source) -> ReadOptions:
    for known in known_files().values():
        if source.address == known.address:
            return known.options
    return ReadOptions()
