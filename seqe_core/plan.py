"""Analysis plans: all settings, and a fingerprint of the tests analysed so far."""

import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pyarrow.compute as pc

from seqe_core.analysis import Result
from seqe_core.errors import InputError, counted, quoted, require_choice, require_integer
from seqe_core.io.extract import Reading
from seqe_core.io.options import ReadOptions
from seqe_core.notice import Notice
from seqe_core.records import changed_fields, field_names, from_mapping
from seqe_core.sets import HypothesisSet
from seqe_core.settings import Settings
from seqe_core.stats.methods import METHODS
from seqe_core.stream import KINDS, MAX_ROWS, Stream

FORMAT = "seqe-plan"
VERSION = 1
MAX_PLAN_BYTES = 20_000_000
_REQUIRED = ("format", "version", "reading", "settings", "n_rows", "sha256")
_OPTIONAL = ("sets", "explore_method")
_ROWS_PER_BATCH = 2**18


@dataclass(frozen=True)
class Plan:
    options: ReadOptions
    settings: Settings
    n_rows: int
    sha256: str
    sets: tuple[HypothesisSet, ...] = ()
    explore_method: str | None = None

    def to_json(self) -> str:
        # Defaults are written out, so that a plan outlives any change to them.
        content = {
            "format": FORMAT,
            "version": VERSION,
            "reading": asdict(self.options),
            "settings": asdict(self.settings),
            "n_rows": self.n_rows,
            "sha256": self.sha256,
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
    return digest.hexdigest()


def make_plan(
    reading: Reading,
    result: Result,
    sets: Sequence[HypothesisSet] = (),
    explore_method: str | None = None,
) -> Plan:
    n_rows = len(reading.stream)
    sha256 = fingerprint(reading.stream, n_rows)
    return Plan(reading.options, result.settings, n_rows, sha256, tuple(sets), explore_method)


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
        return _parse_version_1(content)
    except InputError as error:
        raise InputError(f"The plan is invalid. {error}") from error


def _parse_version_1(content: dict[str, Any]) -> Plan:
    for name in (*_REQUIRED, *content):
        if name not in content or name not in (*_REQUIRED, *_OPTIONAL):
            raise InputError(
                f"The entry {quoted(name)} is {'unknown' if name in content else 'missing'}."
            )
    require_integer("version", content["version"], 1, VERSION)
    require_integer("n_rows", content["n_rows"], 1, MAX_ROWS)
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
    return Plan(
        options,
        settings.resolve(KINDS[options.kind or "p"].stream_kind),
        content["n_rows"],
        content["sha256"],
        tuple(from_mapping(HypothesisSet, entry, "a set") for entry in sets),
        method,
    )


def continue_plan(plan: Plan, reading: Reading, result: Result) -> Continuation:
    stream = reading.stream
    problems = []
    as_planned = replace(stream, source_ids=stream.source_ids if plan.options.id_column else None)
    if len(stream) < plan.n_rows or fingerprint(as_planned, plan.n_rows) != plan.sha256:
        problems.append(_history_notice(plan, len(stream)))
    changed = [
        name
        for name in field_names(Settings)
        if getattr(plan.settings, name) != getattr(result.settings, name)
    ]
    if plan.options.kind not in (None, reading.options.kind):
        changed.append("kind")
    if changed:
        message = (
            f"These settings differ from the plan's: {', '.join(changed)}. The result is a new "
            "analysis, not a continuation, and settings that are changed after seeing results "
            "void the guarantee. Go back to the plan's settings."
        )
        problems.append(Notice("settings-changed", "The settings differ from the plan", message))
    if problems:
        return Continuation(plan.n_rows, problems=tuple(problems))
    new_discoveries = result.n_discoveries - result.claim(t=plan.n_rows).size
    return Continuation(plan.n_rows, len(stream) - plan.n_rows, new_discoveries)


def _history_notice(plan: Plan, n_now: int) -> Notice:
    seen = (
        f"The plan covers {counted(plan.n_rows, 'test')}, but these data have only {n_now:,}."
        if n_now < plan.n_rows
        else f"The first {counted(plan.n_rows, 'test')} are not those that the plan recorded: "
        "rows were edited, removed, inserted or reordered."
    )
    return Notice(
        "history-changed",
        "The earlier tests have changed",
        f"{seen} Claims made under the plan do not carry over, and this result is valid only if "
        "the change had nothing to do with the results. Restore the earlier rows, and let new "
        "tests come after them.",
    )
