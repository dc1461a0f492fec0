"""A study as a shell command or a link, and a link read back."""

import json
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from seqe_core.base.notice import Remedy
from seqe_core.base.records import changed_fields, field_names, own_fields
from seqe_core.base.text import quoted
from seqe_core.errors import InputError
from seqe_core.io.options import ReadOptions
from seqe_core.io.sources.opening import STANDARD_INPUT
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
    """Empty if it only takes options away."""
    return shlex.join(_flags({name: value for name, value in way.changes if name in OPTIONS}))


def shell_command(study: Study) -> str:
    """The POSIX shell command that reproduces the study."""
    source = study.source.address or study.source.name
    if not study.source.address and source.startswith(("-", "zenodo:", "example:")):
        source = f"./{source}"
    words = ["seqe", "analyze", "-" if source == STANDARD_INPUT else source]
    settings = {name: getattr(study.result.settings, name) for name in field_names(Settings)}
    words += _flags(changed_fields(study.reading.options) | settings)
    if study.sets:
        words.append(f"--explore-method={study.set_method}")
        words += [f"--set={json.dumps(changed_fields(saved))}" for saved in study.sets]
    return shlex.join(words)


def link_parameters(address: str, options: ReadOptions, settings: Settings) -> dict[str, list[str]]:
    parameters = {"source": [address]}
    for option, text in _spell(changed_fields(options) | changed_fields(settings)):
        parameters.setdefault(option.key, []).append(text)
    return parameters


@dataclass(frozen=True)
class Link:
    address: str | None
    options: ReadOptions
    settings: Settings
    problems: tuple[str, ...]
    """One message for each parameter that could not be used, and was left out."""


def read_link(parameters: Mapping[str, Sequence[str]]) -> Link:
    values: dict[str, Any] = {}
    problems = []
    # In the table's order, so that an option is checked after those it depends on.
    for key in sorted(parameters, key=lambda key: [*_OPTIONS_BY_KEY, key].index(key)):
        texts = parameters[key]
        try:
            if key != "method" and len(texts) > 1:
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
    if option.name == "methods":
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
