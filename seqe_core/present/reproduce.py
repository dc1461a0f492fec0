"""Writes a study as a shell command or a link, and reads a link back."""

import json
import shlex
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from seqe_core.base.notice import ASKED, Remedy
from seqe_core.base.records import changed_fields, own_fields
from seqe_core.base.text import quoted
from seqe_core.errors import InputError
from seqe_core.io.options import ReadOptions
from seqe_core.io.sources.opening import STANDARD_INPUT
from seqe_core.plan import Plan
from seqe_core.present.options import OPTIONS, Option
from seqe_core.settings import Settings
from seqe_core.study import Study

_OPTIONS_BY_KEY = {option.key: option for option in OPTIONS.values()}


def _spell(values: Mapping[str, Any]) -> list[tuple[Option, str]]:
    pairs = []
    for name, value in values.items():
        for entry in value if isinstance(value, tuple) else [value]:
            if entry is not None and entry is not False:
                pairs.append((OPTIONS[name], "true" if entry is True else str(entry)))
    return pairs


def _flags(values: Mapping[str, Any]) -> list[str]:
    # The = form keeps a value that starts with a dash from being taken for a flag.
    return [
        option.flag if option.parse is bool else f"{option.flag}={text}"
        for option, text in _spell(values)
    ]


def remedy_flags(way: Remedy) -> str:
    """Write a remedy as the flags to add. Empty if it only takes options away."""
    changes = {name: value for name, value in way.changes if name in OPTIONS}
    asked = {name: OPTIONS[name].metavar or "X" for name in changes if changes[name] == ASKED}
    numbers = {name: mark for name, mark in asked.items() if OPTIONS[name].limits}
    for_sets = [f"--explore-method={v}" for name, v in way.changes if name == "explore_method"]
    return shlex.join([*_flags(changes | numbers), *for_sets])


def flags_to_drop(way: Remedy, given: Collection[str]) -> list[str]:
    """List the flags of the `given` options that a remedy undoes, which adding flags cannot."""
    return [
        OPTIONS[name].flag if name in OPTIONS else f"--{name}"
        for name, value in way.changes
        if name in given and (value is None or (name in OPTIONS and OPTIONS[name].repeatable))
    ]


def remedy_keywords(way: Remedy) -> str:
    """Write a remedy as keywords for `analyze` or `analyze_file`."""
    return ", ".join(
        f"{name}={value if value == ASKED else repr(value)}" for name, value in way.changes
    )


def plan_name(plan: Plan) -> str:
    """Name the file in which the reproducing command looks for a plan."""
    return plan.file_name or "plan.json"


def shell_command(study: Study) -> str:
    """Write the POSIX shell command that reproduces the study, its verdict included."""
    source = study.source.address or study.source.name
    if not study.source.address and source.startswith(("-", "zenodo:", "example:")):
        source = f"./{source}"
    words = ["seqe", "analyze", "-" if source == STANDARD_INPUT else source]
    given = changed_fields(study.reading.options) | vars(study.settings)
    # What the product only guessed must not come back as the user's statement.
    if study.judgement.doubts_about(("column-guessed", "side-test")) and not study.earlier_plan:
        given["column"] = None
    if study.judgement.doubts_about(("brackets-guessed",)) and not study.earlier_plan:
        given |= {"auto": True, "kind": None}
    if study.settings.total_tests != study.requested.total_tests:
        given |= {"auto": True, "total_tests": None}
    words += _flags(given)
    if study.earlier_plan:
        words.append(f"--plan={plan_name(study.earlier_plan)}")
    if study.sets or study.explore_method:
        words.append(f"--explore-method={study.set_method}")
    words += [f"--set={json.dumps(changed_fields(saved))}" for saved in study.sets]
    return shlex.join(words)


def link_parameters(address: str, options: ReadOptions, settings: Settings) -> dict[str, list[str]]:
    """List the query parameters of a link that opens these data with these choices."""
    parameters = {"source": [address]}
    for option, text in _spell(changed_fields(options) | changed_fields(settings)):
        parameters.setdefault(option.key, []).append(text)
    return parameters


@dataclass(frozen=True)
class Link:
    """What the parameters of a link ask for."""

    address: str | None
    options: ReadOptions
    settings: Settings
    problems: tuple[str, ...]
    """One message for each parameter that could not be used, and was left out."""


def read_link(parameters: Mapping[str, Sequence[str]]) -> Link:
    """Read the query parameters of a link, leaving out those that cannot be used."""
    values: dict[str, Any] = {}
    problems = []
    # In the table's order, so that an option is checked after those it depends on.
    for key in sorted(parameters, key=lambda key: [*_OPTIONS_BY_KEY, key].index(key)):
        texts = parameters[key]
        try:
            if len(texts) > 1 and not (key in _OPTIONS_BY_KEY and _OPTIONS_BY_KEY[key].repeatable):
                raise InputError("It is given more than once.")
            if key != "source":
                extended = values | _read_parameter(key, texts)
                _records(extended)
                values = extended
        except InputError as error:
            problems.append(f"{quoted(f'{key}={texts[-1]}')}: {error}")
    return Link(parameters.get("source", [None])[0], *_records(values), tuple(problems))


def _records(values: Mapping[str, Any]) -> tuple[ReadOptions, Settings]:
    return ReadOptions(**own_fields(ReadOptions, values)), Settings(**own_fields(Settings, values))


def _read_parameter(key: str, texts: Sequence[str]) -> dict[str, object]:
    if key not in _OPTIONS_BY_KEY:
        raise InputError("There is no such setting.")
    option = _OPTIONS_BY_KEY[key]
    if option.repeatable:
        return {option.name: texts}
    try:
        value = (
            {"true": True, "false": False}[texts[0]]
            if option.parse is bool
            else option.parse(texts[0])
        )
    except (KeyError, ValueError) as error:
        wanted = "true or false" if option.parse is bool else "a valid number"
        raise InputError(f"The value is not {wanted}.") from error
    return {option.name: value}
