"""The monitor: it hands each p-value to the path and the methods."""

import os
from typing import Any, Self

import numpy as np

from seqe_core.analysis import Claim, Result
from seqe_core.api import analyze_file
from seqe_core.base.text import counted
from seqe_core.checks.precision import zeros_are_underflow
from seqe_core.errors import InputError, require_choice, require_number
from seqe_core.monitor.history import History
from seqe_core.monitor.methods import RUNNING_METHODS
from seqe_core.monitor.paths import RUNNING_PATHS
from seqe_core.monitor.rounding import RoundingWatch
from seqe_core.monitor.scope import fresh_settings, require_continuable
from seqe_core.plan import Plan
from seqe_core.settings import Settings
from seqe_core.stats.arrays import Floats
from seqe_core.stats.inflation import inflated
from seqe_core.stats.inputs import MethodInputs
from seqe_core.stream import MAX_ROWS
from seqe_core.study import Study


class Monitor:
    """The thresholds and bounds of `analyze`, one p-value at a time.

    Parameters
    ----------
    **settings
        The fields of `Settings`. A path or method that a monitor cannot follow is refused.

    Notes
    -----
    The bounds need what those of `analyze` need: null p-values that are valid given the earlier
    tests, every test that was run, and an order and settings chosen without looking at results.
    **`update` runs no data checks, so its claims come without a verdict.** Call `result` for one
    before you report a claim.

    Examples
    --------
    >>> monitor = Monitor(path="lond", total_tests=10, methods=["any-dependence"])
    >>> round(monitor.threshold, 6)
    0.01
    >>> monitor.update(0.0002)
    Claim(size=1, true_discoveries=1)
    """

    def __init__(self, **settings: Any) -> None:
        given = fresh_settings(settings)
        resolved, none = given.resolve("p"), np.empty(0)
        past = MethodInputs(
            none,
            none,
            np.empty(0, dtype=bool),
            resolved.threshold_cap(),
            alpha=resolved.alpha,
            a=resolved.a,
            total_tests=resolved.total_tests,
        )
        self._start(resolved, none, past, RoundingWatch(none, None, False), History(given))

    @classmethod
    def from_result(cls, result: Result | Study) -> Self:
        """Go on after an analysis, with its settings. Its verdict must not be "void"."""
        if isinstance(result, Study):
            result = result.result
        if not isinstance(result, Result):
            raise InputError(f"result must be a Result or a Study, not {type(result).__name__}.")
        require_continuable(result)
        settings, watch = result.settings, None
        if not zeros_are_underflow(result.stream):
            correction = result.analyzer.correction(settings)
            watch = RoundingWatch(result.stream.values, correction, settings.grid == "rounded")
        monitor, history = cls.__new__(cls), History(settings, result)
        monitor._start(settings, result.tested_values, result.method_inputs(), watch, history)
        return monitor

    @classmethod
    def from_plan(cls, plan: Plan, source: str | os.PathLike[str]) -> Self:
        """Go on after the last test in `source`, which must begin with the plan's tests."""
        if not isinstance(plan, Plan):
            raise InputError(f"plan must be a Plan, as from read_plan, not {type(plan).__name__}.")
        study = analyze_file(source, plan=plan)
        if study.continuation and study.continuation.problems:
            problem = study.continuation.problems[0]
            raise InputError(f"{problem.title}. {problem.message}")
        return cls.from_result(study)

    def _start(
        self,
        settings: Settings,
        tested: Floats,
        past: MethodInputs,
        watch: RoundingWatch | None,
        history: History,
    ) -> None:
        self._settings, self._watch, self._history = settings, watch, history
        self._n_tests, self._n_discoveries = len(tested), int(np.count_nonzero(past.selected))
        self._most_tests = min(settings.total_tests or MAX_ROWS, MAX_ROWS)
        self._path = RUNNING_PATHS[settings.chosen_path.name](settings, tested, past.selected)
        self._bounds = {m.name: RUNNING_METHODS[m.name](past) for m in settings.chosen_methods}
        self._lead = self._bounds[settings.lead.name]

    def __repr__(self) -> str:
        true = {name: running.bound for name, running in self._bounds.items()}
        return f"Monitor(tests={self._n_tests}, discoveries={self._n_discoveries}, true={true})"

    @property
    def settings(self) -> Settings:
        """With all defaults filled in."""
        return self._settings

    @property
    def n_tests(self) -> int:
        return self._n_tests

    @property
    def n_discoveries(self) -> int:
        return self._n_discoveries

    @property
    def threshold(self) -> float | None:
        """The next test is a discovery if its p-value is at most this. None if none may follow.

        Where rounding is being corrected, the p-value is first raised by one step.
        """
        return self._path.threshold if self._n_tests < self._most_tests else None

    def update(self, p: float) -> Claim:
        """Take the next p-value, and return the lead method's claim. A refusal changes nothing."""
        require_number("p", p, 0, 1, inclusive=True)
        if (threshold := self.threshold) is None:
            raise self._no_more_tests()
        p = float(p)
        tested = self._watch.admit(p) if self._watch else p
        selected = tested <= threshold

        self._history.append(p)
        self._n_tests += 1
        self._n_discoveries += selected
        self._path.update(tested, selected)
        if (inflation := self._settings.inflation) != 1:
            tested, threshold = (float(inflated(x, inflation)) for x in (tested, threshold))
        for running in self._bounds.values():
            running.update(tested, threshold, selected)
        return Claim(self._n_discoveries, self._lead.bound)

    def _no_more_tests(self) -> InputError:
        if self._n_tests == self._settings.total_tests:
            return InputError(
                f"The total of {counted(self._n_tests, 'test')} is reached. The guarantee rests "
                "on that total, so no more can follow.",
                setting="total_tests",
            )
        return InputError(f"A stream can have at most {self._most_tests:,} tests.")

    def claim(self, method: str | None = None) -> Claim:
        """A chosen method's claim so far; by default the lead method's."""
        method = self._settings.lead.name if method is None else method
        require_choice("method", method, self._bounds)
        return Claim(self._n_discoveries, self._bounds[method].bound)

    def result(self) -> Result:
        """Analyse all tests so far, for the verdict. This takes as long as `analyze`.

        The doubts about the result that the monitor started from still count.
        """
        if not self._n_tests:
            raise InputError("There is no result before the first update.")
        return self._history.analyze()
