"""The one place that says whether a claim holds, from the warnings and what its methods need."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from seqe_core.base.notice import ASKED, Notice, Remedy, gravest_first, remedy
from seqe_core.checks.dependence import OPPOSED
from seqe_core.settings import Settings
from seqe_core.stats.dependence import Dependence, Relation
from seqe_core.stats.methods import Method
from seqe_core.stream import Stream

HOLDS, CONDITIONAL, VOID = VERDICTS = ("holds", "conditional", "void")
ORDER = frozenset({"sorted", "clustered", "order-trend"})
DEPENDENCE = frozenset({"dependent", OPPOSED})
FINISHED_TABLE = "Analyse as a finished table"


@dataclass(frozen=True)
class Judgement:
    warnings: tuple[Notice, ...]
    """The gravest first, each with the severity that it has for this claim."""

    @property
    def doubts(self) -> tuple[Notice, ...]:
        return tuple(notice for notice in self.warnings if notice.severity != "note")

    @property
    def verdict(self) -> str:
        if not self.doubts:
            return HOLDS
        return VOID if self.doubts[0].severity == "void" else CONDITIONAL

    @property
    def void(self) -> bool:
        return self.verdict == VOID

    @property
    def conditions(self) -> tuple[str, ...]:
        """What must be so for a conditional claim to hold."""
        return tuple(dict.fromkeys(_condition(notice) for notice in self.doubts))

    def doubts_about(self, codes: Iterable[str]) -> bool:
        return any(notice.code in codes for notice in self.doubts)

    def apart_from(self, codes: Iterable[str]) -> "Judgement":
        return Judgement(tuple(notice for notice in self.warnings if notice.code not in codes))


def _condition(notice: Notice) -> str:
    return notice.condition or f"the warning “{notice.title}” does not apply"


@dataclass(frozen=True)
class Footing:
    """What the bounds of some methods rest on, under resolved settings."""

    settings: Settings
    methods: Sequence[Method]
    stream: Stream

    @property
    def bears(self) -> Dependence:
        return min(method.bears for method in self.methods)

    @property
    def ignores_order(self) -> bool:
        """Such bounds also pay for the tests that the stated total has beyond the file's."""
        return self.settings.chosen_path.finished or bool(self.bears and self.settings.total_tests)

    @property
    def is_complete(self) -> bool:
        """The stated total is the user's word that no row was dropped."""
        total, stream = self.settings.total_tests, self.stream
        # Many rows without a value may be the very tests that were dropped.
        is_minor = stream.kind == "knockoff" or stream.n_skipped <= 0.05 * len(stream)
        return total is not None and total <= len(stream) + stream.n_skipped * is_minor


def judge(notices: Iterable[Notice], footing: Footing) -> Judgement:
    weighed = []
    for notice in notices:
        if notice.severity == "note":
            weighed.append(notice)
        elif answer := _why_harmless(notice, footing):
            weighed.append(Notice(notice.code, f"{notice.title} (resolved)", answer, "note"))
        else:
            weighed.append(_with_ways_out(notice, footing))
    return Judgement(tuple(gravest_first(_without_repeated_remedies(weighed))))


def _without_repeated_remedies(notices: Sequence[Notice]) -> Iterable[Notice]:
    """A table that is both sorted and filtered needs one way out, not two."""
    offered = [set(way.changes) for notice in notices for way in notice.remedies]
    for notice in notices:
        own = (way for way in notice.remedies if not any(set(way.changes) < o for o in offered))
        yield replace(notice, remedies=tuple(own))


def _why_harmless(notice: Notice, footing: Footing) -> str | None:
    settings = footing.settings
    if notice.code in ORDER:
        if footing.ignores_order:
            return "These bounds do not read the order, so that does no harm."
        if settings.order_fixed and notice.severity == "caution":
            return "The claim rests on the statement that the order came before the results."
    elif notice.code == "filtered" and settings.total_tests:
        if footing.is_complete:
            return "The claim rests on the statement that no test was left out."
        if footing.ignores_order:
            missing = settings.total_tests - len(footing.stream)
            return f"The bounds are charged for the {missing:,} tests that are not in the file."
    elif notice.code in DEPENDENCE:
        if footing.bears is Dependence.ANY:
            return "These bounds hold whatever the dependence, so that does no harm."
        if footing.bears is Dependence.POSITIVE and notice.code != OPPOSED:
            return "These bounds allow for positive dependence, which is the kind that was seen."
    elif notice.code == "rounded" and settings.grid == "exact":
        return "The claim rests on the statement that the values are exact."
    return None


def _with_ways_out(notice: Notice, footing: Footing) -> Notice:
    settings, stream = footing.settings, footing.stream
    finished, has_pvalues = settings.chosen_path.finished, stream.kind == "p"
    ways: list[Remedy] = list(notice.remedies)
    if notice.code in ORDER:
        if notice.severity == "caution":
            ways.append(remedy("The order was fixed before the results", order_fixed=True))
        if has_pvalues:
            ways.append(remedy(FINISHED_TABLE, path="bh"))
        else:
            ways.append(remedy("Shuffle the rows", shuffle=1, order_by=None, descending=False))
    elif notice.code == "filtered":
        if has_pvalues:
            label = "Use this total" if finished else FINISHED_TABLE
            ways.append(remedy(label, path="bh", total_tests=ASKED))
        else:
            ways.append(remedy("No test was left out", total_tests=len(stream)))
    elif notice.code in DEPENDENCE:
        if finished or stream.relation is Relation.LAG:  # clusters would add nothing there
            ways = []
        if has_pvalues:
            ways.append(remedy("Allow for any dependence", methods=("any-dependence",)))
        if footing.bears is Dependence.POSITIVE:
            notice = replace(notice, condition="the tests are independent or positively dependent")
        elif stream.is_clustered:
            notice = replace(notice, condition="the clusters are independent")
    return replace(notice, remedies=tuple(ways))
