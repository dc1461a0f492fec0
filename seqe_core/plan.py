"""Analysis plans: all settings, and a fingerprint of the tests analysed so far."""

import hashlib
import json
import math
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pyarrow.compute as pc

from seqe_core.analysis import Analyzer, Result
from seqe_core.errors import (
    InputError,
    counted,
    quoted,
    require_choice,
    require_integer,
    require_type,
)
from seqe_core.io.extract import Reading
from seqe_core.io.options import RELATION_OPTIONS, ReadOptions
from seqe_core.notice import SEVERITIES, Notice, Remedy, gravest_first
from seqe_core.records import changed_fields, field_names, from_mapping
from seqe_core.sets import HypothesisSet
from seqe_core.settings import Settings
from seqe_core.stats.methods import METHODS
from seqe_core.stream import KINDS, MAX_ROWS, Stream
from seqe_core.verdict import HOLDS, VERDICTS, Judgement

FORMAT = "seqe-plan"
VERSION = 2
MAX_PLAN_BYTES = 20_000_000
_REQUIRED = ("format", "version", "reading", "settings", "n_rows", "sha256")
_OPTIONAL = ("sets", "explore_method")
_SINCE_VERSION_2 = ("verdict", "doubts")
_DOUBT_FIELDS = ("code", "title", "severity", "condition")
_ROWS_PER_BATCH = 2**18


@dataclass(frozen=True)
class Plan:
    options: ReadOptions
    settings: Settings
    n_rows: int
    sha256: str
    sets: tuple[HypothesisSet, ...] = ()
    explore_method: str | None = None
    verdict: str | None = None
    """When the plan was saved. A version 1 plan has none, and is judged on its rows."""
    doubts: tuple[Notice, ...] = ()
    """The warnings behind that verdict, without their messages."""

    def to_json(self) -> str:
        # Defaults are written out, so that a plan outlives any change to them.
        content = {
            "format": FORMAT,
            "version": VERSION,
            "reading": asdict(self.options),
            "settings": asdict(self.settings),
            "n_rows": self.n_rows,
            "sha256": self.sha256,
            "verdict": self.verdict,
            "doubts": [{name: getattr(n, name) for name in _DOUBT_FIELDS} for n in self.doubts],
            "explore_method": self.explore_method,
            "sets": [changed_fields(saved) for saved in self.sets],
        }
        return json.dumps(content, indent=2, default=lambda number: number.item()) + "\n"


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


def fingerprint(stream: Stream, n_rows: int) -> str:
    """SHA-256 of the first tests. Part of the plan format: see docs/sharing.md."""
    # Values as written, because a power of 10 may differ in its last bit between machines.
    digest = hashlib.sha256((stream.as_written[:n_rows] + 0.0).astype("<f8").tobytes())
    if stream.source_ids is not None:
        starts = range(0, n_rows, _ROWS_PER_BATCH)
        batches = [slice(start, min(start + _ROWS_PER_BATCH, n_rows)) for start in starts]
        for batch in batches:
            digest.update(np.asarray(pc.binary_length(stream.ids(batch))).astype("<i4").tobytes())
        for batch in batches:
            digest.update("".join(stream.ids(batch).to_pylist()).encode())
    if stream.known_at is not None:
        # Later rows may delay a result further without harm, but must not join a cluster.
        latest = len(stream) if stream.is_clustered else n_rows - 1
        digest.update(np.minimum(stream.known_at[:n_rows], latest).astype("<i8").tobytes())
    return digest.hexdigest()


def make_plan(
    reading: Reading,
    result: Result,
    sets: Sequence[HypothesisSet] = (),
    explore_method: str | None = None,
) -> Plan:
    n_rows = len(reading.stream)
    sha256 = fingerprint(reading.stream, n_rows)
    doubts = tuple(
        Notice(n.code, n.title, "", n.severity, n.condition) for n in result.judgement.doubts
    )
    return Plan(
        reading.options,
        result.settings,
        n_rows,
        sha256,
        tuple(sets),
        explore_method,
        result.verdict,
        doubts,
    )


def plan_in_advance(settings: Settings, options: ReadOptions) -> Plan:
    """A plan that is made before any data, which is the honest time to choose settings."""
    resolved = settings.resolve("p", options.relation)
    return Plan(options, resolved, 0, hashlib.sha256().hexdigest(), verdict=HOLDS)


def read_plan(data: bytes | str) -> Plan:
    if len(data) > MAX_PLAN_BYTES:
        raise InputError("This is not an analysis plan: it is far too large.")
    try:
        content = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"This is not an analysis plan: it is not valid JSON ({error})."
        ) from error
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f'This is not an analysis plan: it lacks "format": "{FORMAT}".')
    version = content.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"This plan has format version {version}, which is newer than this release can read "
            f"(version {VERSION}). Upgrade seqe to open it."
        )
    try:
        return _parse(content)
    except InputError as error:
        raise InputError(f"The plan is invalid. {error}") from error


def _parse(content: dict[str, Any]) -> Plan:
    required = _REQUIRED + (_SINCE_VERSION_2 if content.get("version") == 2 else ())
    for name in (*required, *content):
        if name not in content or name not in (*required, *_OPTIONAL):
            raise InputError(
                f"The entry {quoted(name)} is {'unknown' if name in content else 'missing'}."
            )
    require_integer("version", content["version"], 1, VERSION)
    require_integer("n_rows", content["n_rows"], 0 if content["version"] > 1 else 1, MAX_ROWS)
    if not isinstance(content["sha256"], str) or not re.fullmatch(
        "[0-9a-f]{64}", content["sha256"]
    ):
        raise InputError("sha256 must be 64 hexadecimal digits.")
    if (method := content.get("explore_method")) is not None:
        require_choice("explore_method", method, METHODS)
    if not isinstance(sets := content.get("sets", []), list):
        raise InputError("sets must be a list.")
    options = from_mapping(ReadOptions, content["reading"], "reading")
    settings = from_mapping(Settings, content["settings"], "settings")
    verdict, doubts = _parse_verdict(content.get("verdict"), content.get("doubts", []))
    kind = KINDS[options.kind or "p"].stream_kind
    return Plan(
        options,
        settings.resolve(kind, options.relation),
        content["n_rows"],
        content["sha256"],
        tuple(from_mapping(HypothesisSet, entry, "a set") for entry in sets),
        method,
        verdict,
        doubts,
    )


def _parse_verdict(verdict: Any, entries: Any) -> tuple[str | None, tuple[Notice, ...]]:
    if not isinstance(entries, list):
        raise InputError("doubts must be a list.")
    for entry in entries:
        if not isinstance(entry, dict) or set(entry) != set(_DOUBT_FIELDS):
            raise InputError(f"Each doubt must have exactly: {', '.join(_DOUBT_FIELDS)}.")
        for name in _DOUBT_FIELDS:
            require_type(name, entry[name], str)
        require_choice("severity", entry["severity"], SEVERITIES)
    doubts = tuple(gravest_first(Notice(message="", **entry) for entry in entries))
    if verdict is not None:
        require_choice("verdict", verdict, VERDICTS)
        if verdict != Judgement(doubts).verdict:
            raise InputError(f"The verdict {quoted(verdict)} does not follow from its doubts.")
    return verdict, doubts


def continue_plan(
    plan: Plan, reading: Reading, result: Result, other_set_method: str | None = None
) -> Continuation:
    """`other_set_method` is the plan's method for sets, if another one is in use."""
    stream = reading.stream
    changed = _changed_settings(plan, reading, result)
    if other_set_method:
        changed["explore_method"] = other_set_method
    history = _history_notice(plan, stream, result.path.batched)
    problems = [history, _settings_notice(changed) if changed else None]
    if changed or (history and (plan.verdict or stream.kind == "knockoff")):
        return Continuation(
            plan.n_rows,
            problems=tuple(filter(None, problems)),
            remembered=_recall(plan.doubts, plan),
        )

    if not plan.n_rows:
        return Continuation(0, len(stream), result.n_discoveries)
    then = Analyzer(stream.first(plan.n_rows))
    grew, finished = len(stream) > plan.n_rows, result.path.finished
    earlier = then.run(result.settings) if finished or plan.verdict is None else None
    doubts = earlier.judgement.doubts if earlier and plan.verdict is None else plan.doubts
    remembered = _recall(doubts, plan)
    if history:
        return Continuation(plan.n_rows, problems=(history,), remembered=remembered)
    if grew and finished and not result.settings.total_tests:
        return Continuation(plan.n_rows, problems=(_GROWN_TABLE,), remembered=remembered)

    steps = [a.correction(result.settings) for a in (then, result.analyzer)]
    step_then, step_now = (grid.step if grid else 0.0 for grid in steps)
    if step_then > 1.05 * step_now:
        remembered += (_FINER_ROWS,)
    # Releases that wrote no verdict did not correct rounding.
    revised = not math.isclose(step_now, step_then if plan.verdict else 0.0, rel_tol=0.05)
    found_before = earlier.n_discoveries if earlier else result.claim(t=plan.n_rows).size
    new_tests, new_discoveries = len(stream) - plan.n_rows, result.n_discoveries - found_before
    return Continuation(plan.n_rows, new_tests, new_discoveries, (), remembered, revised)


def _changed_settings(plan: Plan, reading: Reading, result: Result) -> dict[str, object]:
    """With the plan's values. A statement about the data changes no figure, so it may be added."""
    changed = {
        name: getattr(plan.settings, name)
        for name in field_names(Settings)
        if getattr(plan.settings, name) != getattr(result.settings, name)
    }
    changed.pop("order_fixed", None)
    if "rounded" not in (plan.settings.grid, result.settings.grid):
        changed.pop("grid", None)
    if plan.options.kind not in (None, reading.options.kind):
        changed["kind"] = plan.options.kind
    for name in RELATION_OPTIONS:
        planned, given = getattr(plan.options, name), getattr(reading.options, name)
        # A plan made before any data cannot know what the column will be called.
        if planned != given and (plan.n_rows or None in (planned, given)):
            changed[name] = planned
    return changed


def _settings_notice(planned: dict[str, object]) -> Notice:
    return Notice(
        "settings-changed",
        "The settings differ from the plan",
        f"These settings differ from the plan's: {', '.join(planned)}. The result is a new "
        "analysis, not a continuation, and settings that are changed after seeing results "
        "void the guarantee.",
        "void",
        remedies=(Remedy("Go back to the plan's settings", tuple(planned.items())),),
    )


def _recall(doubts: Sequence[Notice], plan: Plan) -> tuple[Notice, ...]:
    message = (
        f"This was so when the plan was saved, after {counted(plan.n_rows, 'test')}, and more rows "
        "cannot mend it. If the cause is gone, start again without the plan."
    )
    return tuple(replace(notice, message=message, remedies=()) for notice in doubts)


def _history_notice(plan: Plan, stream: Stream, ranks_batches: bool) -> Notice | None:
    stream = replace(stream, source_ids=stream.source_ids if plan.options.id_column else None)
    last_grew = stream.batches and stream.batches.last[: plan.n_rows].max(initial=-1) >= plan.n_rows
    if len(stream) < plan.n_rows:
        seen = f"The plan covers {counted(plan.n_rows, 'test')}, but these data have only "
        seen += f"{len(stream):,}."
    elif fingerprint(stream, plan.n_rows) == plan.sha256 and not (ranks_batches and last_grew):
        return None
    elif stream.batches and fingerprint(stream.first(plan.n_rows), plan.n_rows) == plan.sha256:
        seen = f"A {stream.relation} that the plan recorded has gained tests, which changes "
        seen += "earlier results."
    else:
        seen = (
            f"The first {counted(plan.n_rows, 'test')} are not those that the plan recorded: "
            "rows were edited, removed, inserted or reordered."
        )
    return Notice(
        "history-changed",
        "The earlier tests have changed",
        f"{seen} Claims made under the plan do not carry over. Restore the earlier rows, and let "
        "new tests come after them.",
        "caution",
        "the change to the earlier tests had nothing to do with the results",
    )


_GROWN_TABLE = Notice(
    "table-grew",
    "A finished table has grown",
    "The plan treated its table as finished, so its claims do not carry over. For a study that "
    "goes on, use an online path, or state the total number of tests from the start.",
    "caution",
    "the number of tests did not depend on the results",
)
_FINER_ROWS = Notice(
    "rounded",
    "The earlier p-values are rounded more coarsely than the new ones",
    "Their rounding was corrected under the plan, but one step no longer fits the whole column. "
    "Export all values with full precision.",
    "caution",
    "no earlier p-value was rounded down",
)
