"""Chooses the analysis from what a file shows about its study, never from its results' strength."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from seqe_core.base.notice import Notice
from seqe_core.settings import Settings
from seqe_core.stats.dependence import Relation
from seqe_core.stream import Stream
from seqe_core.verdict.design import is_top_list
from seqe_core.verdict.judgement import FILTERED, REPEATED_LOOKS, SORTED

_YOUNG_STREAM = 20


@dataclass(frozen=True)
class Choice:
    """The settings that `auto` arrives at."""

    settings: Settings
    reason: str | None = None
    """A sentence on why the file was taken as a finished table, if `auto` decided that."""


def choose(requested: Settings, stream: Stream, seen: Sequence[Notice]) -> Choice:
    """Fill in what the user left open. `seen` is what the data checks found."""
    settings = replace(requested, auto=False)
    if stream.given_thresholds is not None and settings.path is None:
        settings = replace(settings, path="column")
    if stream.comparison:
        return Choice(_for_measurements(settings))
    if not requested.auto or not stream.evidence.is_pvalue:
        return Choice(settings)
    reason = None if asks_for_stream(settings, stream) else why_finished(stream, seen, settings)
    if reason and settings.path is None:
        settings = replace(settings, path="bh")
    else:
        reason = None
    if not settings.chosen_path.fixed_in_advance:
        settings = replace(settings, methods=settings.methods or _method(settings, stream, seen))
    if settings.chosen_path.finished and settings.total_tests is None:
        settings = replace(settings, total_tests=_implied_total(stream, seen))
    return Choice(settings, reason)


def _for_measurements(settings: Settings) -> Settings:
    """Give a table of measurements its own defaults, which do not wait for `auto`."""
    return replace(
        settings, path=settings.path or "bh", methods=settings.methods or ("calibrated",)
    )


def why_finished(stream: Stream, seen: Sequence[Notice], settings: Settings) -> str | None:
    """Say what shows that the file is a finished table, if anything does."""
    codes = {notice.code for notice in seen if notice.severity != "note"}
    if stream.facts.finished:
        return f"This is {stream.facts.description or 'a table of estimates without dates'}."
    if SORTED in codes:
        return "The rows are sorted by their results."
    if _implied_total(stream, seen) or (_looks_filtered(stream, seen) and not settings.complete):
        return "The file looks like a selection of results."
    return None


def _looks_filtered(stream: Stream, seen: Sequence[Notice]) -> bool:
    """Tell whether rows seem to be missing, rather than that a young stream has begun well."""
    severities = {notice.severity for notice in seen if notice.code == FILTERED}
    # Tests that stop once they are significant leave a gap too, and are still a stream.
    is_stopped_early = any(notice.code == REPEATED_LOOKS for notice in stream.notices)
    if len(stream) >= _YOUNG_STREAM and not is_stopped_early:
        return bool(severities - {"note"})
    return "void" in severities and stream.facts.date_column is None


def asks_for_stream(settings: Settings, stream: Stream) -> bool:
    """Tell whether an option was given that only makes sense for tests in sequence."""
    rows = stream.ungathered().rows
    return bool(
        not settings.with_defaults(stream.kind).chosen_path.finished
        and (
            settings.order_fixed
            or any((settings.gamma, settings.w0, settings.threshold))
            or not all(method.takes_finished for method in settings.chosen_methods)
            or stream.relation not in (None, Relation.CLUSTER)
            or (rows[1:] < rows[:-1]).any()
        )
    )


def _method(settings: Settings, stream: Stream, seen: Sequence[Notice]) -> tuple[str, ...]:
    is_sorted = any(notice.code == SORTED for notice in seen)
    if stream.relation in (Relation.CLUSTER, Relation.LAG):
        follows_order = settings.independent and stream.is_clustered and not is_sorted
        return ("all-round",) if follows_order else ("any-dependence",)
    return ("all-round",) if settings.independent else ("positive-dependence",)


def _implied_total(stream: Stream, seen: Sequence[Notice]) -> int | None:
    """Take the number of tests from the adjusted column; a mere lower bound only for a top list."""
    total = stream.facts.total
    if total and total.n_tests > len(stream) and (total.is_exact or is_top_list(stream, seen)):
        return total.n_tests
    return None
