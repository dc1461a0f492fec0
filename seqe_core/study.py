"""A study: an analysis together with its source, its saved sets and the plan it continues."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from seqe_core.analysis import Result
from seqe_core.explore import Explorer, default_explore_method
from seqe_core.io.extract import Reading
from seqe_core.io.sources import Source
from seqe_core.notice import Notice, gravest_first
from seqe_core.plan import Continuation, Plan, continue_plan, make_plan
from seqe_core.sets import HypothesisSet
from seqe_core.stats.arrays import Progress, no_progress


@dataclass(frozen=True, eq=False)
class Study:
    source: Source
    reading: Reading
    result: Result
    earlier_plan: Plan | None = None
    sets: tuple[HypothesisSet, ...] = ()
    explore_method: str | None = None

    @cached_property
    def continuation(self) -> Continuation | None:
        if self.earlier_plan is None:
            return None
        return continue_plan(self.earlier_plan, self.reading, self.result)

    @property
    def warnings(self) -> list[Notice]:
        problems = self.continuation.problems if self.continuation else ()
        return gravest_first([*problems, *self.result.warnings])

    @property
    def set_method(self) -> str:
        """The method behind the bounds for sets."""
        return self.explore_method or default_explore_method(self.result).name

    def explorer(self, progress: Progress = no_progress) -> Explorer:
        return Explorer(
            self.result, method=self.set_method, table=self.reading.table, progress=progress
        )

    def plan(self) -> Plan:
        method = self.set_method if self.sets else self.explore_method
        return make_plan(self.reading, self.result, self.sets, method)

    def summary(self) -> dict[str, Any]:
        """The object that `seqe analyze --json` prints, but for the saved sets."""
        summary = self.result.summary()
        summary["warnings"] = [notice.summary() for notice in self.warnings]
        summary["synthetic"] = self.source.synthetic
        if self.continuation and not self.continuation.problems:
            summary["plan"] = {
                "n_earlier": self.continuation.n_earlier,
                "new_tests": self.continuation.new_tests,
                "new_discoveries": self.continuation.new_discoveries,
            }
        return summary
