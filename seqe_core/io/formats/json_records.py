"""JSON and JSON Lines. Numbers keep their spelling, as in any other text."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import pyarrow as pa

from seqe_core.base.text import listed, quoted
from seqe_core.errors import InputError
from seqe_core.io.columns.names import read_name
from seqe_core.io.formats.encoding import to_utf8
from seqe_core.io.formats.header import SAMPLE_ROWS, assemble_table, find_layout
from seqe_core.io.limits import MAX_LINES, require_cells, require_columns, require_rows
from seqe_core.io.table import Table, columns_from_rows, unique_names

_START = re.compile(rb'\s*(\{\s*["}]|\[\s*([\[{\]]|(-?\d[\d.eE+-]*|null|NaN)\s*,[^\])]*(\]\s*)?$))')
# A code fence or comments around the JSON.
_WRAPPING = re.compile(rb"\A\s*(?:(?:```|//).*\n\s*)+")
_SPACE = re.compile(r"\s*")
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
_ROW_NAME = "row name"


def is_json(data: bytes) -> bool:
    start = data[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return bool(_START.match(_WRAPPING.sub(b"", start)))


def read_json(
    data: bytes, sheet: str | None, encoding: str | None, suitability: Callable[[Table], int]
) -> Table:
    """Where an object holds several lists of records, they count as its sheets."""
    text = _unwrapped(to_utf8(data, encoding)[0]).decode()
    try:
        first, end = _decode(text, 0)
        if end < len(text):
            require_rows(text.count("\n{"), MAX_LINES)
            return replace(_from_items(_documents(text)), how=("JSON Lines.",))
        parts = dict(_record_lists(first)) if isinstance(first, dict) else {}
        if not parts:
            return replace(_from_document(first), how=("JSON file.",))
        name = _choose_part(parts, sheet, suitability)
        table = replace(_from_items(parts[name]), how=(f"JSON file, records in {quoted(name)}.",))
        return replace(table, sheet=name, sheets=tuple(parts))
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON is cut off or damaged at line {error.lineno}, character {error.colno}."
        ) from error
    except RecursionError as error:
        raise InputError("The JSON is nested too deeply to be a table.") from error
    except UnicodeError as error:
        raise InputError("The JSON holds an escape that is no Unicode character.") from error


def _unwrapped(text: bytes) -> bytes:
    if not (wrapping := _WRAPPING.match(text)):
        return text
    # The line ends stay, so that messages name the right line.
    return b"\n" * wrapping[0].count(b"\n") + text[wrapping.end() :].rstrip().removesuffix(b"```")


def _decode(text: str, position: int) -> tuple[Any, int]:
    def after_space(start: int) -> int:
        return space.end() if (space := _SPACE.match(text, start)) else start

    document, end = _DECODER.raw_decode(text, after_space(position))
    return document, after_space(end)


def _documents(text: str) -> Iterator[Any]:
    position = 0
    while position < len(text):
        document, position = _decode(text, position)
        yield document


def _record_lists(document: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, list[Any]]]:
    for key, value in document.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            yield prefix + key, value
        elif isinstance(value, dict):
            yield from _record_lists(value, f"{prefix}{key}.")


def _choose_part(
    parts: Mapping[str, list[Any]], sheet: str | None, suitability: Callable[[Table], int]
) -> str:
    if sheet is not None and sheet in parts:
        return sheet
    if sheet is None:
        scores = {
            name: suitability(_from_items(part[:SAMPLE_ROWS])) for name, part in parts.items()
        }
        best, *rivals = (name for name in parts if scores[name] == max(scores.values()))
        if not rivals:
            return best
    raise InputError(
        f"The JSON file has these lists of records: {listed(parts)}. Choose one of them.",
        setting="sheet",
        options=list(parts),
    )


def _from_document(document: Any) -> Table:
    if isinstance(document, list):
        return _from_items(document)
    values = list(document.values())
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return _from_items([document["columns"], *document["data"]])
    if lists := {key: value for key, value in document.items() if isinstance(value, list)}:
        if len(set(map(len, lists.values()))) > 1:
            raise InputError(f"The JSON lists {listed(lists)} differ in length, so are no table.")
        rows = zip(*lists.values(), strict=True)
        return _from_items(dict(zip(lists, row, strict=True)) for row in rows)
    if values and all(isinstance(value, dict) for value in values):
        return _from_items({_ROW_NAME: key, **row} for key, row in _by_row(document).items())
    return _from_items([document])


def _by_row(document: Mapping[str, dict[str, Any]]) -> Mapping[str, dict[str, Any]]:
    """An object of objects may be keyed by row, or, as pandas writes it, by column."""
    inner = dict.fromkeys(key for value in document.values() for key in value)

    def names_p(keys: Iterable[str]) -> bool:
        return any(read_name(key).is_p for key in islice(keys, SAMPLE_ROWS))

    by_column = all(key.isdigit() for key in inner) or (names_p(document) and not names_p(inner))
    if not by_column:
        return document
    require_cells(len(inner), len(document))
    return {key: {name: cells.get(key) for name, cells in document.items()} for key in inner}


def _from_items(items: Iterable[Any]) -> Table:
    """Each item is a row: an object, a list of cells, or one value."""
    remaining = iter(items)
    if not (head := list(islice(remaining, 1))):
        raise InputError("The JSON file has no data rows. It needs one record for each test.")
    if isinstance(head[0], dict):
        return _from_records(chain(head, remaining))
    rows = [
        list(map(_text, item if isinstance(item, list) else [item]))
        for item in chain(head, remaining)
    ]
    if len(widths := set(map(len, rows))) > 1 or widths == {0}:
        raise InputError("The JSON rows are empty or differ in length, so are no table.")
    require_columns(len(rows[0]))
    layout = find_layout(rows[:SAMPLE_ROWS])
    columns = columns_from_rows(rows[layout.first_row :], len(rows[0]))
    return replace(assemble_table(layout, columns, range(len(columns[0]))), lines=None)


def _from_records(records: Iterable[Any]) -> Table:
    columns: dict[str, list[str]] = {}
    n_rows = 0
    for n_rows, record in enumerate(records, start=1):
        if not isinstance(record, dict):
            raise InputError(f"Record {n_rows:,} of the JSON is not an object like the first.")
        for name, value in _fields(record):
            if (cells := columns.get(name)) is None:
                cells = columns[name] = []
                require_columns(len(columns))
            if len(cells) != n_rows - 1:
                if len(cells) == n_rows:
                    raise InputError(f"Record {n_rows:,} of the JSON has {quoted(name)} twice.")
                require_cells(n_rows, len(columns))
                cells += [""] * (n_rows - 1 - len(cells))
            cells.append(value)
    if not columns:
        raise InputError("The JSON file has no data rows. It needs one record for each test.")
    require_rows(n_rows)
    require_cells(n_rows, len(columns))
    filled = (cells + [""] * (n_rows - len(cells)) for cells in columns.values())
    arrays = (pa.chunked_array([cells], pa.string()) for cells in filled)
    return Table(dict(zip(unique_names(columns), arrays, strict=True)))


def _fields(record: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _fields(value, f"{prefix}{key}.")
        else:
            yield prefix + key, _text(value)


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, list) and len(value) == 1:  # as R's jsonlite writes a single value
        return _text(value[0])
    return "" if value is None else json.dumps(value, ensure_ascii=False)
