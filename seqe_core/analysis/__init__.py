"""Stream + settings → a result with its verdict."""

import importlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from seqe_core.analysis.scenarios import INDEPENDENT, Scenario, scenarios
from seqe_core.base.cache import RecentCache
from seqe_core.base.notice import Notice
from seqe_core.base.progress import Progress, StepProgress, no_progress, no_step_progress
from seqe_core.checks import check_stream, check_wealth, check_zero_evalues
from seqe_core.checks.precision import Grid, check_step, correction_notice, find_grid
from seqe_core.errors import InputError, require_choice, require_integer
from seqe_core.settings import Settings
from seqe_core.stats.arrays import Bools, Floats, Ints, fdp_upper_bound
from seqe_core.stats.dependence import Relation
from seqe_core.stats.inflation import allow_for_inflation
from seqe_core.stats.inputs import MethodInputs
from seqe_core.stats.methods import EVALUE, METHODS, Method
from seqe_core.stats.paths import Path
from seqe_core.stats.power import z_for_power
from seqe_core.stream import Stream
from seqe_core.verdict import DEPENDENCE, ORDER, Footing, Judgement, judge

_CACHED_VALUES = 20_000_000


def _notebook() -> Any:
    # The one import against the layers: notebooks ask the result itself how to show it.
    return importlib.import_module("seqe_core.present.notebook")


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


@dataclass(frozen=True)
class Fallback:
    """What is left of a conditional claim if its order or independence is not granted."""

    true_discoveries: int
    any_order: bool
    any_dependence: bool
    judgement: Judgement
    """The doubts that remain."""


@dataclass(frozen=True, eq=False)
class Selection:
    """What a path made of a stream."""

    thresholds: Floats
    selected: Bools
    next_threshold: float | None = None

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
    outside_notices: tuple[Notice, ...] = ()
    """What the source and an earlier plan add to the data checks."""

    def __repr__(self) -> str:
        final = {name: int(bound[-1]) for name, bound in self.bounds.items()}
        figures = f"tests={len(self.stream)}, discoveries={self.n_discoveries}, true={final}"
        return f"Result({figures}, verdict={self.verdict!r})"

    def chart(self) -> Any:
        """The main figure, as an Altair chart."""
        return _notebook().chart(self)

    def _repr_html_(self) -> str:
        return _notebook().as_html(self)

    @property
    def stream(self) -> Stream:
        return self.analyzer.in_order_of(self.path)

    @property
    def path(self) -> Path:
        return self.settings.chosen_path

    @property
    def n_discoveries(self) -> int:
        return int(self.selection.counts[-1])

    @property
    def next_threshold(self) -> float | None:
        """For a test that follows, in a batch or cluster of its own. None where there is none."""
        return self.selection.next_threshold

    @property
    def next_z(self) -> dict[str, float] | None:
        """The mean z-score that the next test needs for 80% power."""
        if self.stream.kind != "p" or not self.next_threshold:
            return None
        grid = self.analyzer.correction(self.settings)
        room = self.next_threshold - (grid.step if grid else 0)
        return z_for_power(room) if 0 < room < 1 else None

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
    def judgement(self) -> Judgement:
        """It covers all the chosen methods."""
        return self.judge(self.settings.chosen_methods)

    @property
    def verdict(self) -> str:
        """One of "holds", "conditional" and "void". That a claim holds is no proof of it."""
        return self.judgement.verdict

    @property
    def warnings(self) -> list[Notice]:
        """The gravest first."""
        return list(self.judgement.warnings)

    @property
    def guaranteed(self) -> bool:
        """False exactly if the verdict is "void"."""
        return not self.judgement.void

    def footing(self, methods: Sequence[Method] | None = None) -> Footing:
        return Footing(self.settings, methods or self.settings.chosen_methods, self.stream)

    def judge(self, methods: Sequence[Method]) -> Judgement:
        """For claims that these methods make about this result's tests."""
        # Remembered, since on rounded data each judgement reruns the methods.
        names = tuple(method.name for method in methods)
        return self._judgements.get(names, lambda: self._weigh(methods))

    @cached_property
    def _judgements(self) -> RecentCache:
        return RecentCache(8)

    def _weigh(self, methods: Sequence[Method]) -> Judgement:
        found = [*self.analyzer.stream.notices, *self.analyzer.stream_checks]
        if rounding := self._rounding(methods):
            found = [rounding, *(notice for notice in found if notice.code != "discrete")]
        seen = {(notice.code, notice.severity) for notice in found}
        found[:0] = [n for n in self.outside_notices if (n.code, n.severity) not in seen]
        if self.path.controls and self.path.fixed_in_advance:
            found += check_wealth(self.selection.thresholds, self.selection.selected)
        if any(method.family is EVALUE and "prior_share" not in method.uses for method in methods):
            found += check_zero_evalues(self.stream)
        if self.unused_settings:
            message = (
                f"The path {self.path.name} does not use {' or '.join(self.unused_settings)}, "
                "which therefore had no effect. Check that this is the path you meant."
            )
            found.append(Notice("unused-setting", "A setting had no effect", message, "note"))
        return judge(found, self.footing(methods))

    def _rounding(self, methods: Sequence[Method]) -> Notice | None:
        """For a grid without zeros, whose meaning the values alone do not reveal."""
        grid = self.analyzer.grid
        if grid is None or grid.has_zeros:
            return None
        if self.settings.grid == "rounded":
            return correction_notice(grid, "you said that they are rounded")

        def bounds(inputs: MethodInputs) -> Ints:
            found = [int(method.run(inputs)[-1]) for method in methods]
            tests = [method.closed_test(inputs) for method in methods if method.closed_test]
            everything = np.arange(len(self.stream))
            return np.array(found + [len(test.raising_rows(everything)) for test in tests])

        return check_step(grid, self.method_inputs(), bounds)

    def scenarios(self, method: Method, judgement: Judgement) -> list[Scenario]:
        """The strip beside a claim of `method`. A figure adds no doubt but its own assumption."""
        stated = set() if judgement.void else {notice.code for notice in judgement.doubts}
        return [
            scenario
            for scenario in scenarios(self.settings, method, self.stream)
            if all(
                notice.severity == "caution" and notice.code in stated | DEPENDENCE
                for notice in self.judge([scenario.settings.lead]).doubts
            )
        ]

    def robustness_bounds(self) -> Iterator[tuple[str, Ints]]:
        """d_t under each assumption."""
        for scenario in self.scenarios(self.settings.lead, self.judgement):
            (bound,) = self.analyzer.run(scenario.settings).bounds.values()
            yield scenario.key, bound

    @cached_property
    def robustness(self) -> dict[str, Claim]:
        """The claim about the discoveries under each assumption."""
        size = self.n_discoveries
        return {key: Claim(size, int(bound[-1])) for key, bound in self.robustness_bounds()}

    def fallback(self, judgement: Judgement, method: Method, rows: Ints) -> Fallback | None:
        """For a conditional claim of `method` about `rows`: the figure that needs no such luck."""
        any_order, any_dependence = map(judgement.doubts_about, (ORDER, DEPENDENCE))
        if judgement.void or self.stream.kind != "p" or not (any_order or any_dependence):
            return None
        inputs = self.method_inputs()
        if any_order:
            total = inputs.total_tests or len(self.stream)
            inputs = replace(inputs, total_tests=total, finished=True, clusters=None)
        if any_dependence or (self.stream.is_clustered and not method.bears):
            method = METHODS["any-dependence"]
        elif not method.bears:
            method = METHODS["all-round"]
        assert method.closed_test
        true = len(method.closed_test(inputs).raising_rows(rows))
        return Fallback(true, any_order, any_dependence, judgement.apart_from(ORDER | DEPENDENCE))

    @cached_property
    def path_fallback(self) -> Fallback | None:
        found = np.flatnonzero(self.selection.selected)
        return self.fallback(self.judgement, self.settings.lead, found)

    def summary(self) -> dict[str, Any]:
        """The object that `seqe analyze --json` prints."""
        return {
            "column": self.stream.column,
            "n_hypotheses": len(self.stream),
            "n_skipped": self.stream.n_skipped,
            "n_discoveries": self.n_discoveries,
            "methods": {name: self.claim(name).summary() for name in self.bounds},
            **summarise_judgement(self.judgement),
            "next_threshold": self.next_threshold,
            "next_z": self.next_z,
            "robustness": summarise_robustness(self.robustness),
        }

    def method_inputs(self, progress: Progress = no_progress) -> MethodInputs:
        return self.analyzer.method_inputs(self.settings, self.selection, progress)

    @property
    def tested_values(self) -> Floats:
        """The values that met the thresholds: as written, unless rounding was corrected."""
        return self.analyzer.tested_values(self.settings)


def summarise_judgement(judgement: Judgement) -> dict[str, Any]:
    return {
        "warnings": [notice.summary() for notice in judgement.warnings],
        "guaranteed": not judgement.void,
        "verdict": judgement.verdict,
        "conditions": [] if judgement.void else list(judgement.conditions),
    }


def summarise_robustness(claims: dict[str, Claim]) -> dict[str, int]:
    return {key: claim.true_discoveries for key, claim in claims.items() if key != INDEPENDENT}


class Analyzer:
    """Analyses one stream, and recomputes only what a change of settings affects."""

    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self._selections = RecentCache(2)
        self._bounds = RecentCache(min(max(_CACHED_VALUES // len(stream), 2), 24))

    @cached_property
    def stream_checks(self) -> list[Notice]:
        return check_stream(self.stream)

    @cached_property
    def grid(self) -> Grid | None:
        return find_grid(self.stream)

    @cached_property
    def _ranked(self) -> Stream:
        return self.stream.take(np.argsort(self.stream.weakness, kind="stable"))

    def in_order_of(self, path: Path) -> Stream:
        return self._ranked if path.finished else self.stream

    def correction(self, settings: Settings) -> Grid | None:
        """The grid, if its values are to be raised by a step."""
        grid = self.grid
        return grid if grid and (grid.has_zeros or settings.grid == "rounded") else None

    def tested_values(self, settings: Settings) -> Floats:
        values, grid = self.in_order_of(settings.chosen_path).values, self.correction(settings)
        return grid.raised(values) if grid else values

    def run(self, settings: Settings, progress: StepProgress = no_step_progress) -> Result:
        resolved = settings.resolve(self.stream.kind, self.stream.relation)
        if resolved.total_tests and resolved.total_tests < len(self.stream):
            raise InputError(
                f"The total of {resolved.total_tests:,} tests is less than the "
                f"{len(self.stream):,} in the file. It must count every test of the study.",
                setting="total_tests",
            )
        path = resolved.chosen_path
        path_key = (path.name, resolved.path_parameters, self.correction(resolved))
        selection = self._selections.get(
            path_key, lambda: self._select(resolved, partial(progress, path.label))
        )

        def bound(method: Method) -> Ints:
            report = partial(progress, method.label)
            read = ("alpha", "inflation", *method.uses)
            key = (path_key, method.name, *(getattr(resolved, name) for name in read))
            report(0.0)
            return self._bounds.get(
                key, lambda: method.run(self.method_inputs(resolved, selection, report))
            )

        unused = tuple(
            name
            for name in ("gamma", "w0", "threshold")
            if getattr(settings, name) is not None and getattr(resolved, name) is None
        )
        bounds = {method.name: bound(method) for method in resolved.chosen_methods}
        return Result(self, resolved, selection, bounds, unused)

    def _select(self, settings: Settings, progress: Progress) -> Selection:
        path, given = settings.chosen_path, settings.path_parameters
        stream, values, n = self.stream, self.tested_values(settings), len(self.stream)
        known_at = stream.known_at
        # With lags, the next threshold would depend on a lag that is not in the file.
        has_next = (
            path.fixed_in_advance
            and stream.kind != "knockoff"
            and stream.relation is not Relation.LAG
            and n != settings.total_tests
        )
        if has_next:  # no threshold reads its own test, so any value will do
            values = np.append(values, 1.0)
            known_at = None if known_at is None else np.append(known_at, n)
        if known_at is not None and path.late_thresholds:
            thresholds = path.late_thresholds(values, known_at, given, progress)
        else:
            thresholds = path.thresholds(values, given, progress)
        selected = values >= thresholds if stream.kind == "e" else values <= thresholds
        return Selection(thresholds[:n], selected[:n], float(thresholds[n]) if has_next else None)

    def method_inputs(
        self, settings: Settings, selection: Selection, progress: Progress
    ) -> MethodInputs:
        stream, finished = self.in_order_of(settings.chosen_path), settings.chosen_path.finished
        cap = settings.threshold_cap(stream.relation)
        inputs = MethodInputs(
            self.tested_values(settings),
            # Rewards that arrive together can lift a threshold above 1, where it means no more.
            np.minimum(selection.thresholds, 1) if cap == 1 else selection.thresholds,
            selection.selected,
            threshold_cap=cap,
            alpha=settings.alpha,
            a=settings.a,
            adaptive_lambda=settings.adaptive_lambda,
            signal=settings.signal,
            prior_share=settings.prior_share,
            are_evalues=stream.kind == "e",
            progress=progress,
            total_tests=settings.total_tests or (len(stream) if finished else None),
            clusters=stream.clusters,
            fixed_in_advance=settings.chosen_path.fixed_in_advance,
            finished=finished,
        )
        return allow_for_inflation(inputs, settings.inflation)
