"""Compares a longer file, and the settings in use, with the plan that they should continue."""

from dataclasses import dataclass, replace

from seqe_core.analysis import Analyzer, Result
from seqe_core.base.notice import Notice, Remedy
from seqe_core.base.options import options_of
from seqe_core.base.text import counted
from seqe_core.io.extract.reading import Reading
from seqe_core.io.options import COMPUTING_OPTIONS, RELATION_OPTIONS, SAMPLE_OPTIONS, ReadOptions
from seqe_core.notices.plans import (
    FINER_ROWS,
    FURTHER_LOOKS,
    HISTORY_CHANGED,
    SETTINGS_CHANGED,
    TABLE_GREW,
)
from seqe_core.plan.format import Plan, fingerprint
from seqe_core.plan.memory import recall
from seqe_core.settings import Settings
from seqe_core.stats.rounding import lost_correction, revises_figures
from seqe_core.stream import Stream


@dataclass(frozen=True)
class Continuation:
    """How an analysis relates to a plan. With `problems`, it does not continue it."""

    n_earlier: int
    new_tests: int = 0
    new_discoveries: int = 0
    problems: tuple[Notice, ...] = ()
    remembered: tuple[Notice, ...] = ()
    """What was wrong with the earlier tests, which more of them cannot mend."""
    revised: bool = False
    """Rounding is corrected otherwise than before, so the earlier figures have changed."""


def continue_plan(
    plan: Plan, reading: Reading, result: Result, other_set_method: str | None = None
) -> Continuation:
    """Check that the plan's tests and settings are unchanged, and count what is new.

    `other_set_method` is the plan's method for sets, if another one is in use.
    """
    stream = reading.stream
    changed = _changed_settings(plan, reading, result)
    if other_set_method:
        changed["explore_method"] = other_set_method
    history = _history_notice(plan, _named_as_planned(plan, reading), result.path.batched)
    problems = [history, _settings_notice(changed) if changed else None]
    if changed or (history and (plan.verdict or stream.evidence.has_own_order)):
        return Continuation(
            plan.n_rows,
            problems=tuple(filter(None, problems)),
            remembered=recall(plan.doubts, plan.n_rows),
        )

    if not plan.n_rows:
        return Continuation(0, len(stream), result.n_discoveries)
    then = Analyzer(stream.first(plan.n_rows))
    grew, finished = len(stream) > plan.n_rows, result.path.finished
    earlier = then.run(result.settings) if finished or plan.verdict is None else None
    doubts = earlier.judgement.doubts if earlier and plan.verdict is None else plan.doubts
    remembered = recall(doubts, plan.n_rows, None if history else stream)
    if history:
        return Continuation(plan.n_rows, problems=(history,), remembered=remembered)
    if grew and finished and not result.settings.total_tests:
        return Continuation(plan.n_rows, problems=(TABLE_GREW(),), remembered=remembered)

    before, now = (each.correction(result.settings) for each in (then, result.analyzer))
    if lost_correction(before, now):
        remembered += (FINER_ROWS(),)
    # Releases that wrote no verdict did not correct rounding.
    revised = revises_figures(before if plan.verdict else None, now)
    if plan.version < 3 and before and before.goes_beyond_step:  # a correction that came later
        revised = True
    found_before = earlier.n_discoveries if earlier else result.claim(t=plan.n_rows).size
    new_tests, new_discoveries = len(stream) - plan.n_rows, result.n_discoveries - found_before
    return Continuation(plan.n_rows, new_tests, new_discoveries, (), remembered, revised)


def _changed_settings(plan: Plan, reading: Reading, result: Result) -> dict[str, object]:
    """Find the settings that differ from the plan's, and give the plan's values for them."""
    # A statement about the study changes no figure, so it may be added at any time.
    names = [each.name for each in options_of(Settings) if not each.is_statement]
    changed = {
        name: getattr(plan.settings, name)
        for name in names
        if getattr(plan.settings, name) != getattr(result.settings, name)
    }
    if "rounded" not in (plan.settings.grid, result.settings.grid):
        changed.pop("grid", None)
    if plan.options.kind not in (None, reading.options.kind):
        changed["kind"] = plan.options.kind
    for name in (*COMPUTING_OPTIONS, "threshold_column", "evalue_column", "where"):
        planned = getattr(plan.options, name)
        # What a plan made before any data left open is detected.
        is_detected = name in ("se_column", "typical_effect") and planned is None
        if planned != getattr(reading.options, name) and not is_detected:
            changed[name] = planned
    if plan.n_rows:
        for name in (each for each in SAMPLE_OPTIONS if each != "samples"):  # a file may move
            if getattr(plan.options, name) != getattr(reading.options, name):
                changed[name] = getattr(plan.options, name)
    for name in RELATION_OPTIONS:
        planned, given = getattr(plan.options, name), getattr(reading.options, name)
        # A plan made before any data cannot know what the column will be called.
        if planned != given and (plan.n_rows or None in (planned, given)):
            changed[name] = planned
    return changed


def _settings_notice(planned: dict[str, object]) -> Notice:
    declared = {each.name: each.flag for each in (*options_of(Settings), *options_of(ReadOptions))}
    flags = ", ".join(declared.get(name, f"--{name.replace('_', '-')}") for name in planned)
    back = Remedy("Go back to the plan's settings", tuple(planned.items()))
    return SETTINGS_CHANGED(back, flags=flags)


def _named_as_planned(plan: Plan, reading: Reading) -> Stream:
    """Give the stream the IDs that went into the plan's fingerprint."""
    stream, column = reading.stream, plan.options.id_column or ""
    if stream.computation and column in reading.table.columns and len(stream) >= plan.n_rows:
        # A detected column names estimates alone. Once a plan states it, their metric is added.
        alone = replace(stream, source_ids=reading.table.text(column).combine_chunks())
        if fingerprint(alone, plan.n_rows) == plan.sha256:
            return alone
    return stream if column else replace(stream, source_ids=None)


def _history_notice(plan: Plan, stream: Stream, ranks_batches: bool) -> Notice | None:
    last_grew = stream.batches and stream.batches.last[: plan.n_rows].max(initial=-1) >= plan.n_rows
    if len(stream) < plan.n_rows:
        seen = f"The plan covers {counted(plan.n_rows, 'test')}, but these data have only "
        seen += f"{len(stream):,}."
    elif fingerprint(stream, plan.n_rows) == plan.sha256 and not (ranks_batches and last_grew):
        return None
    elif stream.comparison:
        seen = "The measurements, or the groups or blocks of the samples, are not the plan's."
    elif stream.batches and fingerprint(stream.first(plan.n_rows), plan.n_rows) == plan.sha256:
        seen = f"A {stream.relation} that the plan recorded has gained tests, which changes "
        seen += "earlier results."
    elif stream.computation and stream.computation.may_be_watched:
        return FURTHER_LOOKS(otherwise=_if_unchanged(plan, stream))
    else:
        seen = (
            f"The first {counted(plan.n_rows, 'test')} are not those that the plan recorded: "
            "rows were edited, removed, inserted or reordered."
        )
    return HISTORY_CHANGED(what=seen, otherwise=_if_unchanged(plan, stream))


def _if_unchanged(plan: Plan, stream: Stream) -> str:
    """Name the other cause, for the kinds of table whose reading a release has corrected."""
    if plan.version > 3 or not (stream.computation or stream.facts.program):
        return ""
    return " If the file is unchanged, an earlier release misread it: set the plan aside."
