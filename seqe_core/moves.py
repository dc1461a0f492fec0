"""Keeps the module paths and names of earlier releases importable after they have moved.

The tables below are the only record of a move: no old module stays behind as a file. All paths
in them are relative to `seqe_core`.
"""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

MOVED_MODULES = {
    "cache": "base.cache",
    "io.archives": "io.formats.archives",
    "io.arrow_files": "io.formats.arrow_files",
    "io.catalogue": "io.sources.catalogue",
    "io.columns": "io.columns.candidates",
    "io.columns.names": "base.vocabulary.pvalue_names",
    "io.columns.roles": "base.vocabulary",
    "io.columns.samples": "io.columns.profile",
    "io.columns.shape": "stats.shape",
    "io.columns.spelling": "base.vocabulary",
    "io.context": "io.columns.context",
    "io.delimited": "io.formats.delimited",
    "io.encoding": "io.formats.encoding",
    "io.escapes": "io.formats.escapes",
    "io.extract": "io.extract.reading",
    "io.extract.cells": "io.columns.cells",
    "io.extract.computed.arm_columns": "io.identify.arm_columns",
    "io.extract.computed.columns": "io.columns.role_columns",
    "io.extract.computed.kinds": "io.identify.ranking",
    "io.extract.computed.labels": "io.columns.labels",
    "io.extract.invalid": "io.columns.invalid",
    "io.extract.order": "io.order",
    "io.extract.unnamed": "io.identify.unnamed",
    "io.extract.zeros": "io.extract.other_columns",
    "io.formats.parquet": "io.formats.arrow_files",
    "io.formats.request": "io.formats.sheets",
    "io.http": "io.sources.http",
    "io.invalid": "io.columns.invalid",
    "io.json_records": "io.formats.json_records",
    "io.layout": "io.formats.header",
    "io.layouts.adjustment": "stats.adjustment",
    "io.layouts.caveats": "notices.programs",
    "io.layouts.general_signs": "io.layouts.facts",
    "io.matrix": "io.extract.matrix",
    "io.matrix_columns": "io.columns.matrix_columns",
    "io.measurements.feature_tests": "io.extract.computed.feature_tests",
    "io.names": "base.vocabulary.pvalue_names",
    "io.pairs": "io.extract.pairs",
    "io.parquet": "io.formats.arrow_files",
    "io.questions": "io.columns.questions",
    "io.reader": "io.formats.reader",
    "io.relations": "io.extract.timing",
    "io.rivals": "io.columns.lookalikes",
    "io.roles": "base.vocabulary",
    "io.samples": "io.columns.profile",
    "io.scales": "io.columns.scales",
    "io.shape": "stats.shape",
    "io.sheet_markup": "io.formats.sheet_markup",
    "io.signs": "io.extract.signs",
    "io.sources": "io.sources.opening",
    "io.stat_files": "io.formats.stat_files",
    "io.values": "io.columns.cells",
    "io.waiting": "base.progress",
    "io.witnesses": "io.columns.cross_checks",
    "io.workbook": "io.formats.workbook",
    "io.zenodo": "io.sources.zenodo",
    "io.zenodo_cache": "io.sources.zenodo_cache",
    "io.zenodo_download": "io.sources.zenodo_download",
    "io.zenodo_record": "io.sources.zenodo_record",
    "io.zenodo_reference": "io.sources.zenodo_reference",
    "kinds": "stats.kinds",
    "notice": "base.notice",
    "planning": "simulation.rule_comparison",
    "present.charts.named": "present.charts.evidence",
    "present.charts.top": "present.charts.bounds",
    "present.growth": "growth",
    "present.upcoming": "present.next_test",
    "records": "base.records",
    "robustness": "analysis.scenarios",
    "stats.strict": "stats.dependent_paths",
    "ui.adding": "ui.session.typed_results",
    "ui.footprint": "ui.session.memory_use",
    "ui.jobs": "ui.session.jobs",
    "ui.loading": "ui.session.loading",
    "ui.session": "ui.session.current",
    "ui.tab": "ui.session.reconnecting",
    "ui.verdict_view": "ui.statement_view",
    "ui.visits": "ui.session.eviction",
    "ui.workspace": "ui.session.workspace",
    "walkthrough": "stats.walkthrough",
    "workers": "simulation.workers",
}
"""Old path → new path. Some old paths are packages now, which hand on to the new module."""

SPLIT_MODULES: dict[str, tuple[str, ...]] = {
    "analysis": ("base.progress",),
    "explore": ("sets.set_methods",),
    "cli.common": ("cli.outputs",),
    "errors": ("base.text",),
    "present.assumptions": ("base.text",),
    "present.next_test": ("present.simulations",),
    "present.sentences": ("present.simulations",),
    "present.tables": ("present.simulations",),
    "stats.arrays": ("base.progress",),
    "ui.widgets": ("ui.figures",),
}
"""A module that still exists → the modules that took over some of its names."""

RENAMED = {
    "base.vocabulary.is_complement": "base.vocabulary.pvalue_names.is_complement",
    "base.vocabulary.is_posterior": "base.vocabulary.pvalue_names.is_posterior",
    "checks.dependence.OPPOSED": "verdict.judgement.OPPOSED",
    "checks.winners.ORDER_WAS_FIXED": "notices.checks.ORDER_WAS_FIXED",
    "checks.winners.SHUFFLED": "notices.checks.SHUFFLED",
    "cli.explore.Finding": "cli.explore.Outcome",
    "io.columns.cross_checks.Evidence": "io.columns.cross_checks.CrossCheck",
    "io.columns.profile.Sample": "io.columns.profile.Profile",
    "io.columns.profile.sample": "io.columns.profile.profile",
    "io.columns.profile.sample_rows": "io.columns.profile.seen_rows",
    "io.identify.arm_columns.without_arm": "base.vocabulary.arm_names.without_arm",
    "io.columns.role_columns.MOST_SEARCHED": "io.columns.profile.MOST_SEARCHED",
    "io.extract.computed.pvalue_looks.find_repeated_id": "io.columns.labels.find_repeated_id",
    "io.extract.computed.looks.Design": "io.extract.computed.looks.RowGrouping",
    "io.extract.selection.Selection": "io.extract.selection.Located",
    "io.formats.header.Layout": "io.formats.header.Outline",
    "present.assumptions.STRIP_REMARK": "present.assumptions.ALTERNATIVES_REMARK",
    "present.assumptions.strip_judgement": "present.assumptions.shared_doubts",
    "present.assumptions.strip_labels": "present.assumptions.alternative_labels",
    "present.assumptions.strip_parts": "present.assumptions.alternatives_parts",
    "present.assumptions.strip_sentence": "present.assumptions.alternatives_sentence",
    "present.charts.evidence.named_tests_chart": "present.charts.evidence.threshold_chart",
    "present.charts.main.has_bound_to_draw": "present.exhibit.building.has_bound_to_draw",
    "io.formats.sheets.Request": "io.formats.sheets.FileRequest",
    "stats.calibration.labellings.Design": "stats.calibration.labellings.SampleSplit",
    "ui.widgets.bound": "ui.widgets.bind_widget",
    "ui.widgets.image_buttons": "ui.figures.export_control",
    "verdict.design.OWN_SAMPLES": "notices.checks.OWN_SAMPLES",
}
"""Old name → new name, each with its module."""

_ROOT = "seqe_core"


def _load(path: str) -> ModuleType:
    return import_module(f"{_ROOT}.{path}")


def find_moved(module: str, name: str) -> object:
    """Look up a name or a submodule that `module` used to have. The top module is ""."""
    old = f"{module}.{name}".lstrip(".")
    if old in MOVED_MODULES:
        return _load(old)
    if old in RENAMED:
        home, _, new_name = RENAMED[old].rpartition(".")
        return getattr(_load(home), new_name)
    if old.startswith("base.vocabulary.is_") and hasattr(_load(module), role := name[3:].upper()):
        return getattr(_load(module), role).fits  # `is_side_test` is `SIDE_TEST.fits` now
    heirs = SPLIT_MODULES.get(module, ())
    if module in MOVED_MODULES:
        heirs = (MOVED_MODULES[module], *heirs)
    # `from package import submodule` asks here first, and must not be answered by another module.
    if not name.startswith("_") and not _is_submodule(module, name):
        for heir in heirs:
            if hasattr(_load(heir), name):
                return getattr(_load(heir), name)
    raise AttributeError(f"module {f'{_ROOT}.{module}'.rstrip('.')!r} has no attribute {name!r}")


def _is_submodule(module: str, name: str) -> bool:
    folders = getattr(sys.modules.get(f"{_ROOT}.{module}"), "__path__", None)
    return folders is not None and PathFinder.find_spec(name, folders) is not None


class _LoaderWithOldNames(SourceFileLoader):
    """Loads a module as usual, and lets it answer for the names that have left it."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        own_path = self.name.removeprefix(f"{_ROOT}.")
        vars(module)["__getattr__"] = partial(find_moved, own_path)


class _AliasLoader(SourceFileLoader):
    """Makes an old path give the very module that has the new one."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[self.name] = _load(MOVED_MODULES[self.name.removeprefix(f"{_ROOT}.")])


class MovesFinder:
    """An entry for `sys.meta_path` that serves the tables above, and nothing else."""

    def __init__(self) -> None:
        parents = {old.rpartition(".")[0] for old in (*MOVED_MODULES, *RENAMED)}
        self._affected = {f"{_ROOT}.{path}" for path in (*MOVED_MODULES, *SPLIT_MODULES, *parents)}

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if fullname not in self._affected:
            return None
        spec = PathFinder.find_spec(fullname, path)
        if spec is None:
            return ModuleSpec(fullname, _AliasLoader(fullname, __file__))
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = _LoaderWithOldNames(fullname, spec.loader.path)
        return spec
