"""A study: an analysis together with its source, its saved sets and the plan it continues."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from seqe_core.analysis import Result
from seqe_core.base.notice import Notice
from seqe_core.base.progress import Progress, no_progress
from seqe_core.base.text import quoted
from seqe_core.explore import (
    Answer,
    Explorer,
    default_explore_method,
    recommended_explore_method,
    usable_explore_methods,
)
from seqe_core.io.extract.reading import Reading
from seqe_core.io.sources.opening import Source
from seqe_core.plan import Continuation, Plan, continue_plan, make_plan
from seqe_core.sets import HypothesisSet
from seqe_core.stats.methods import METHODS


@dataclass(frozen=True, eq=False)
class Study:
    source: Source
    reading: Reading
    result: Result
    earlier_plan: Plan | None = None
    sets: tuple[HypothesisSet, ...] = ()
    explore_method: str | None = None
    recommends: bool = False
    """Without an `explore_method`, sets get the recommended one instead of the headline's."""
    continuation: Continuation | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        # The result takes the plan's doubts along, so that it has the one verdict everywhere.
        notices = self.source.notices
        if plan := self.earlier_plan:
            planned = plan.explore_method or self._default_set_method
            other = planned if self.explore_method not in (None, planned) else None
            found = continue_plan(plan, self.reading, self.result, other)
            object.__setattr__(self, "continuation", found)
            notices += (*found.problems, *found.remembered)
        if notices != self.result.outside_notices:
            object.__setattr__(self, "result", replace(self.result, outside_notices=notices))

    @property
    def warnings(self) -> list[Notice]:
        return self.result.warnings

    @property
    def verdict(self) -> str:
        return self.result.verdict

    @property
    def _default_set_method(self) -> str:
        choose = recommended_explore_method if self.recommends else default_explore_method
        return choose(self.result).name

    @property
    def set_method(self) -> str:
        """The method behind the bounds for sets."""
        return self.explore_method or self._default_set_method

    def explorer(self, progress: Progress = no_progress) -> Explorer:
        return Explorer(
            self.result, method=self.set_method, table=self.reading.table, progress=progress
        )

    @cached_property
    def certifier(self) -> Explorer | None:
        """What marks single discoveries as real: the sets' method, or else the recommended one."""
        result = self.result
        for method in (METHODS.get(self.set_method), recommended_explore_method(result)):
            if method and method.certifies and method in usable_explore_methods(result):
                explorer = Explorer(result, method=method.name)
                return None if explorer.judgement.void else explorer
        return None

    @cached_property
    def beyond_the_path(self) -> list[Answer]:
        """Where the headline guarantees nothing: the Benjamini–Hochberg list, and all tests."""
        result = self.result
        if result.claim().true_discoveries or result.stream.kind != "p" or result.judgement.void:
            return []
        explorer = Explorer(result, method=recommended_explore_method(result).name)
        answers = map(explorer.query, (HypothesisSet(bh=True), HypothesisSet()))
        return [answer for answer in answers if answer.claim.size and not explorer.judgement.void]

    @property
    def column_label(self) -> str:
        options = self.reading.options
        return "all columns" if options.all_columns else f"column {quoted(options.column)}"

    @property
    def order_label(self) -> str:
        finished = self.result.path.finished
        return "a finished table, ranked by p-value" if finished else self.reading.order_label

    def plan(self) -> Plan:
        method = self.set_method if self.sets else self.explore_method
        return make_plan(self.reading, self.result, self.sets, method)

    def summary(self) -> dict[str, Any]:
        """The object that `seqe analyze --json` prints, but for the saved sets."""
        summary = self.result.summary()
        summary["synthetic"] = self.source.synthetic
        if self.continuation and not self.continuation.problems:
            summary["plan"] = {
                "n_earlier": self.continuation.n_earlier,
                "new_tests": self.continuation.new_tests,
                "new_discoveries": self.continuation.new_discoveries,
            }
        return summary
