"""Holds one visitor's data and choices. It lives in their session, and is shared with nobody."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from seqe_core.base.cache import RecentCache
from seqe_core.base.file_facts import FileFacts
from seqe_core.base.options import options_of
from seqe_core.base.progress import Progress, no_progress
from seqe_core.base.records import changed_fields, own_fields
from seqe_core.errors import InputError
from seqe_core.explore import Explorer
from seqe_core.io.columns.candidates import detect_group_column, find_candidates, numeric_columns
from seqe_core.io.options import COMPUTING_OPTIONS, MEASUREMENTS, RELATION_OPTIONS, ReadOptions
from seqe_core.io.sources.catalogue import examples, known_files
from seqe_core.io.sources.opening import Source
from seqe_core.io.table import unique_names
from seqe_core.pipeline import Pipeline
from seqe_core.plan import Plan
from seqe_core.sets import HypothesisSet
from seqe_core.settings import PAPER_SETTINGS, Settings, misfit
from seqe_core.stats.dependence import Relation
from seqe_core.stats.evidence import EVIDENCE, PVALUES, Evidence
from seqe_core.stats.kinds import COMPUTED_KINDS
from seqe_core.stats.methods import METHODS
from seqe_core.study import Study
from seqe_core.verdict.auto import Choice

_Value = TypeVar("_Value")
_NO_DATA = Source("study.csv", b"")
_ORDER_OPTIONS = ("order_by", "descending", "date_order", "sheet")


@dataclass
class Workspace(Pipeline):
    """A pipeline that caches its steps, and keeps its choices consistent as they are changed."""

    stop: int | None = None
    unnamed: Relation | None = None
    """The user said that tests are so related, but may not have named the column yet."""
    has_typed_results: bool = False
    before_adding: "Workspace | None" = None
    answered: frozenset[str] = frozenset()
    """The settings that were chosen for this file alone, by answering a question about it."""
    _caches: dict[str, RecentCache] = field(default_factory=dict, init=False)

    interactive = True

    @classmethod
    def planned(cls, plan: Plan) -> "Workspace":
        return cls(_NO_DATA, plan.options, plan.settings, plan)

    @classmethod
    def for_case_study(
        cls, source: Source, options: ReadOptions, settings: Settings
    ) -> "Workspace":
        """Make a workspace whose settings do not carry over to the visitor's own data."""
        return cls(source, options, settings, answered=frozenset(changed_fields(settings)))

    @property
    def awaits_data(self) -> bool:
        return self.source is _NO_DATA

    @property
    def is_under_way(self) -> bool:
        """Whether the user is following a plan or typing in results."""
        return self.has_typed_results or self.plan is not None

    def become(self, other: "Workspace") -> None:
        vars(self).update(vars(other))

    @property
    def stream_kind(self) -> str:
        return self.options.stream_kind

    @property
    def evidence(self) -> Evidence:
        return EVIDENCE[self.stream_kind]

    @property
    def facts(self) -> FileFacts:
        with suppress(InputError):
            return self.reading().stream.facts
        return FileFacts()

    @property
    def choice(self) -> Choice:
        """The user's settings with what the file shows, as far as it can be read."""
        with suppress(InputError):
            analyzer, requested = self._analyzer(self.reading()), self._requested
            return self._step("choice", (analyzer, requested), lambda: analyzer.choice(requested))
        return Choice(self.settings)

    @property
    def relation(self) -> Relation | None:
        """How the tests are related: as the user said, or as their computation shows."""
        if self.options.relation is None:
            with suppress(InputError):
                return self.reading().stream.relation
        return self.options.relation

    @property
    def shown_settings(self) -> Settings:
        """The settings in force, with all defaults filled in."""
        return self.choice.settings.with_defaults(self.stream_kind, self.relation)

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
        self.unnamed, self.has_typed_results, self.before_adding = None, False, None
        self.sample_sheet = self.sample_sheet if options.samples else None
        self._forget_answers()
        self._set_options(options)
        if self.plan:
            self.settings = self.plan.settings

    def _forget_answers(self) -> None:
        """Drop what was said about the last file, since it says nothing about the next."""
        defaults = {
            option.name: option.default
            for option in options_of(Settings)
            if option.per_file or option.name in self.answered
        }
        self.settings, self.answered = replace(self.settings, **defaults), frozenset()
        if any(method.needs_measurements for method in self.settings.chosen_methods):
            self.settings = replace(self.settings, methods=None)
        if not self.plan:
            self.explore_method = None

    def follow(self, plan: Plan) -> None:
        self.plan, self.options, self.settings = plan, plan.options, plan.settings
        self.sets = (*plan.sets, *(saved for saved in self.sets if saved not in plan.sets))
        self.explore_method = plan.explore_method
        if not plan.n_rows and self.source.synthetic:  # an example is not this study's start
            self.source, self._caches = _NO_DATA, {}

    def change_options(self, **changes: Any) -> None:
        if any(changes.get(name) for name in RELATION_OPTIONS):  # only one can apply
            changes = dict.fromkeys(RELATION_OPTIONS) | changes
        if changes.get("kind", "") not in ("", self.options.kind, *COMPUTED_KINDS):
            changes = {name: getattr(ReadOptions, name) for name in COMPUTING_OPTIONS} | changes
        if changes.get("kind") == "ab":
            changes = dict.fromkeys(("column", "se_column", "df")) | changes
        if changes.get("looks"):
            changes = {"peeked": False} | changes
        if "peeked" in changes:
            changes = {"looks" if changes["peeked"] else "typical_effect": None} | changes
        is_computed = self.options.kind in COMPUTED_KINDS
        if "sheet" in changes:
            self._set_options(ReadOptions(**changes))
        elif "column" in changes and self.evidence.is_pvalue and not is_computed:
            # Its scale is detected afresh.
            self._set_options(replace(replace(self.options, kind=None), **changes))
        else:
            self._set_options(replace(self.options, **changes))

    def use_sample_sheet(self, sheet: Source | None) -> None:
        """Take the groups from an uploaded sheet, or from the table again."""
        self.sample_sheet = sheet
        if not (self.plan and sheet):
            self.change_options(groups=None, label_column=None, block_column=None)
        self.change_options(kind=MEASUREMENTS, samples=sheet.name if sheet else None)

    def _set_options(self, options: ReadOptions) -> None:
        earlier, earlier_kind, self.options = self.options, self.stream_kind, options
        if self.stream_kind != earlier_kind:
            self.change_settings(path=None, methods=None, inflation=1.0)
            self.explore_method = None
        if any(getattr(earlier, name) != getattr(options, name) for name in _ORDER_OPTIONS):
            self.change_settings(order_fixed=False)
        if not self.settings.chosen_path.suits(options.relation):
            self.change_settings(path=None)
        if options.relation != earlier.relation:
            self.unnamed = None
            self._drop_unfit_methods()

    def change_settings(self, **changes: Any) -> None:
        if "path" in changes:  # each rule has its own defaults
            changes = {"gamma": None, "w0": None, "threshold": None} | changes
        self.settings = replace(self.settings, **changes)
        if "path" in changes:
            if self.options.threshold_column and changes["path"] not in (None, "column"):
                self.options = replace(self.options, threshold_column=None)
            self._drop_unfit_methods()

    def _drop_unfit_methods(self) -> None:
        """Drop the chosen methods that a finished table, or clusters, now rule out."""
        path, relation = self.choice.settings.chosen_path, self.relation
        fitting = [m.name for m in self.settings.chosen_methods if not misfit(m, path, relation)]
        self.settings = replace(self.settings, methods=fitting or None)
        if self.explore_method and misfit(METHODS[self.explore_method], path, relation):
            self.explore_method = None

    def apply(self, changes: Mapping[str, Any]) -> None:
        """Take the answer to a question about this file, or a next step that was offered."""
        if "plan" in changes:  # a step can only set the plan aside
            self.plan = None
            self.reset()
        if options := own_fields(ReadOptions, changes):
            self.change_options(**options)
        settings = own_fields(Settings, changes)
        settings.pop("auto", None)  # a page always takes what the file shows
        self.change_settings(**settings)
        self.answered |= settings.keys()
        if changes.get("methods") and self.settings.lead.bears and not self.plan:
            self.explore_method = None  # so that the sets allow for dependence too
        self.explore_method = changes.get("explore_method", self.explore_method)

    def setter(self, name: str) -> Callable[[Any], None]:
        """Return the function that changes one reading option or setting."""
        is_setting = hasattr(self.settings, name)
        change = self.change_settings if is_setting else self.change_options
        return lambda value: change(**{name: value})

    def treat_as(self, *, finished: bool) -> None:
        """Analyse this file as a finished table or as a stream, whatever it looks like."""
        changes: dict[str, Any] = {"path": "bh" if finished else PVALUES.default_path}
        # A log that only its sorting made look finished is a stream in the order of its dates.
        if not finished and self.choice.reason and self.facts.date_column:
            shuffle = 1 if self.facts.dates_repeat else None
            changes |= {"order_by": self.facts.date_column, "descending": False, "shuffle": shuffle}
        self.apply(changes)

    def choose_methods(self, names: Sequence[str]) -> None:
        """Set the methods. A list that grew from the file's own choice is for this file alone."""
        if self.choice.settings.methods != self.settings.methods:
            self.answered |= {"methods"}
        self.change_settings(methods=names)

    def reset(self) -> None:
        self.settings, self.answered, self.unnamed = Settings(), frozenset(), None

    def use_paper_settings(self) -> None:
        self.reset()
        self.settings = PAPER_SETTINGS

    def save_set(self, new: HypothesisSet) -> None:
        """Save a set. A name that is missing or taken gets a number, so that none is lost."""
        base = new.name or f"Set {len(self.sets) + 1}"
        name = unique_names([*(saved.name for saved in self.sets), base])[-1]
        self.sets = (*self.sets, replace(new, name=name))

    def _step(self, name: str, key: Hashable, compute: Callable[[], _Value]) -> _Value:
        """Reuse the step's last outcome. Errors are kept too, or each widget would reread."""

        def outcome() -> _Value | InputError:
            try:
                return compute()
            except InputError as error:
                return copy(error)  # without the traceback, which holds on to what was parsed

        found = self._caches.setdefault(name, RecentCache(1)).get(key, outcome)
        if isinstance(found, InputError):
            raise copy(found)
        return found

    def numeric_columns(self) -> list[str]:
        table = self.reading().table
        return self._step("numeric", table, lambda: numeric_columns(table))

    def rival_columns(self) -> list[str]:
        """List the columns whose names make them equally likely to be the one to analyse."""
        if self.reading().stream.computation:
            return []
        table, kind = self.table(), None if self.evidence.is_pvalue else self.stream_kind
        found = self._step("rivals", (table, kind), lambda: find_candidates(table, kind))
        return found.names if found.by_name and not self.options.all_columns else []

    def group_column(self) -> str | None:
        table = self.reading().table
        return self._step("group", table, lambda: detect_group_column(table))

    def explorer(
        self, study: Study, progress: Progress | None = None, method: str | None = None
    ) -> Explorer:
        """Return the explorer for a method, by default the one for sets."""
        method = method or study.set_method
        step = "explorer" if method == study.set_method else "other explorer"
        report = progress or no_progress
        explorer = self._step(
            step, (study.result, method), lambda: Explorer(study, method=method, progress=report)
        )
        explorer.progress = progress or explorer.progress
        return explorer


def _preset_options(source: Source) -> ReadOptions:
    for known in known_files().values():
        if source.address == known.address:
            return known.options
    for name, example in examples().items():
        if example.typical_effect and source.address == f"example:{name}":
            return ReadOptions(peeked=True, typical_effect=example.typical_effect)
    return ReadOptions()
