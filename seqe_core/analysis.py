"""Stream + settings → result: the one road that pages, command line and library all take."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from seqe_core.cache import RecentCache
from seqe_core.checks import check_stream, check_wealth, check_zero_evalues
from seqe_core.errors import require_choice, require_integer
from seqe_core.notice import Notice, gravest_first
from seqe_core.settings import Settings
from seqe_core.stats.arrays import Bools, Floats, Ints, Progress, fdp_upper_bound, no_progress
from seqe_core.stats.inputs import MethodInputs
from seqe_core.stats.methods import EVALUE, Method
from seqe_core.stats.paths import PATHS, Path
from seqe_core.stream import Stream

StepProgress = Callable[[str, float], None]
"""Called with the label of the step under way and its finished share."""

_CACHED_VALUES = 20_000_000


def no_step_progress(label: str, share: float) -> None:
    """The default `StepProgress`: nobody is watching."""


@dataclass(frozen=True)
class Claim:
    """At least `true_discoveries` of a set of `size` hypotheses are real."""

    size: int
    true_discoveries: int

    @property
    def fdp_bound(self) -> float | None:
        return (self.size - self.true_discoveries) / self.size if self.size else None

    def summary(self) -> dict[str, float | None]:
        return {"true_discoveries": self.true_discoveries, "fdp_bound": self.fdp_bound}


@dataclass(frozen=True, eq=False)
class Selection:
    """What a path made of a stream."""

    thresholds: Floats
    selected: Bools

    @cached_property
    def counts(self) -> Ints:
        return np.cumsum(self.selected)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """An analysis with its inputs. Arrays have one entry per test, in test order."""

    analyzer: "Analyzer"
    settings: Settings
    """With all defaults filled in."""
    selection: Selection
    bounds: dict[str, Ints]
    """For each method, the lower bound d_t on the true discoveries."""
    unused_settings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        final = {name: int(bound[-1]) for name, bound in self.bounds.items()}
        return f"Result(tests={len(self.stream)}, discoveries={self.n_discoveries}, true={final})"

    @property
    def stream(self) -> Stream:
        return self.analyzer.stream

    @property
    def path(self) -> Path:
        return PATHS[str(self.settings.path)]

    @property
    def n_discoveries(self) -> int:
        return int(self.selection.counts[-1])

    def claim(self, method: str | None = None, t: int | None = None) -> Claim:
        """A method's claim after test `t`; by default the lead method's, after the last test."""
        method = method or self.settings.lead.name
        t = len(self.stream) if t is None else t
        require_choice("method", method, self.bounds)
        require_integer("t", t, 1, len(self.stream))
        return Claim(int(self.selection.counts[t - 1]), int(self.bounds[method][t - 1]))

    def fdp_bounds(self, method: str, positions: slice | Ints = slice(None)) -> Floats:
        return fdp_upper_bound(self.bounds[method][positions], self.selection.counts[positions])

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row per test, as `seqe analyze --out` writes it."""
        return self.table_rows(slice(None))

    def table_rows(self, positions: slice | Ints) -> pd.DataFrame:
        stream = self.stream
        if isinstance(positions, slice):
            t = np.arange(*positions.indices(len(stream))) + 1
        else:
            t = positions + 1
        columns = {
            "t": t,
            "row": stream.rows[positions],
            "id": stream.ids(positions).to_pandas(),
            stream.value_name: stream.values[positions],
            "threshold": self.selection.thresholds[positions],
            "selected": self.selection.selected[positions].astype(np.int64),
            "n_discoveries": self.selection.counts[positions],
        }
        for name, bound in self.bounds.items():
            columns[f"d_{name}"] = bound[positions]
            columns[f"fdp_{name}"] = self.fdp_bounds(name, positions)
        if stream.kind == "knockoff":
            columns["statistic"] = stream.as_written[positions]
        return pd.DataFrame(columns)

    @cached_property
    def warnings(self) -> list[Notice]:
        """The gravest first."""
        found = [*self.stream.notices, *self.analyzer.stream_checks]
        if self.path.controls:
            found += check_wealth(self.selection.thresholds, self.selection.selected)
        chosen = self.settings.chosen_methods
        if any(method.family is EVALUE and "prior_share" not in method.uses for method in chosen):
            found += check_zero_evalues(self.stream)
        if self.unused_settings:
            message = (
                f"The path {self.path.name} does not use {' or '.join(self.unused_settings)}, "
                "which therefore had no effect. Check that this is the path you meant."
            )
            found.append(Notice("unused-setting", "A setting had no effect", message, "note"))
        return gravest_first(found)

    @property
    def guaranteed(self) -> bool:
        """False if a check found that the guarantee does not apply. True is not a proof."""
        return all(notice.severity != "void" for notice in self.warnings)

    def summary(self) -> dict[str, Any]:
        """The object that `seqe analyze --json` prints."""
        return {
            "column": self.stream.column,
            "n_hypotheses": len(self.stream),
            "n_skipped": self.stream.n_skipped,
            "n_discoveries": self.n_discoveries,
            "methods": {name: self.claim(name).summary() for name in self.bounds},
            "warnings": [notice.summary() for notice in self.warnings],
            "guaranteed": self.guaranteed,
        }

    def method_inputs(self, progress: Progress = no_progress) -> MethodInputs:
        return _method_inputs(self.stream, self.settings, self.selection, progress)


class Analyzer:
    """Analyses one stream, and recomputes only what a change of settings affects."""

    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self._selections = RecentCache(2)
        self._bounds = RecentCache(min(max(_CACHED_VALUES // len(stream), 2), 24))

    @cached_property
    def stream_checks(self) -> list[Notice]:
        return check_stream(self.stream)

    def run(self, settings: Settings, progress: StepProgress = no_step_progress) -> Result:
        resolved = settings.resolve(self.stream.kind)
        path = PATHS[str(resolved.path)]
        path_key = (path.name, resolved.path_parameters)
        selection = self._selections.get(
            path_key, lambda: self._select(path, resolved, partial(progress, path.label))
        )

        def bound(method: Method) -> Ints:
            report = partial(progress, method.label)
            key = (
                path_key,
                method.name,
                resolved.alpha,
                *(getattr(resolved, n) for n in method.uses),
            )
            report(0.0)
            return self._bounds.get(
                key, lambda: method.run(_method_inputs(self.stream, resolved, selection, report))
            )

        unused = tuple(
            name
            for name in ("gamma", "w0", "threshold")
            if getattr(settings, name) is not None and getattr(resolved, name) is None
        )
        bounds = {method.name: bound(method) for method in resolved.chosen_methods}
        return Result(self, resolved, selection, bounds, unused)

    def _select(self, path: Path, settings: Settings, progress: Progress) -> Selection:
        values = self.stream.values
        thresholds = path.thresholds(values, settings.path_parameters, progress)
        selected = values >= thresholds if self.stream.kind == "e" else values <= thresholds
        return Selection(thresholds, selected)


def _method_inputs(
    stream: Stream, settings: Settings, selection: Selection, progress: Progress
) -> MethodInputs:
    return MethodInputs(
        stream.values,
        selection.thresholds,
        selection.selected,
        threshold_cap=PATHS[str(settings.path)].cap(settings.path_parameters),
        alpha=settings.alpha,
        a=settings.a,
        adaptive_lambda=settings.adaptive_lambda,
        signal=settings.signal,
        prior_share=settings.prior_share,
        are_evalues=stream.kind == "e",
        progress=progress,
    )
