"""Makes keys to sort by from a column of numbers, dates or text."""

import re
import warnings
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from seqe_core.base.text import quoted
from seqe_core.errors import InputError
from seqe_core.io.numbers import is_missing, parse_numbers
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Bools, Floats

DATE_ORDERS = ("day-first", "month-first")

_YEAR_FIRST = re.compile(r"\d{4}([-/.]\d{1,2}){2}(?!\d)|\d{4}[-/]\d\d$|\d{8}T\d")
_YEAR_LAST = re.compile(r"(\d{1,2})[-/.] ?(\d{1,2})[-/.] ?(\d{4}|\d\d)(?![\d.])")
_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
)
_MONTHS = {name[:n]: float(month) for month, name in enumerate(_MONTH_NAMES) for n in (3, 4, 9)}
_MONTH_NAME = re.compile(rf"(?i)(?=.*\d\d).*(?<![a-z])({'|'.join(_MONTHS)})(?![a-z])")
# Without seconds, days or AM, "1:30" may be a place on a chromosome, and sorts well as text.
_CLOCK = re.compile(
    r"(?:(-?\d+) days?,? \+?)?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?([ap]m)?", re.IGNORECASE
)
_AMOUNT = re.compile(
    r"(\d+(?:\.\d+)?) ?(ms|[wdhms])(?:eeks?|ays?|ours?|rs?|in|inutes?|ec|econds?)?"
)
_UNIT_SECONDS = {"w": 604800, "d": 86400, "h": 3600, "m": 60, "s": 1, "ms": 0.001}


class KeyType(StrEnum):
    """What a column was read as, in words for the user."""

    NUMBERS = "numbers"
    DATES = "dates"
    TIMES = "times"
    MONTHS = "months"
    CATEGORIES = "ordered categories"
    TEXT = "text, 2 before 10"


@dataclass(frozen=True)
class SortKeys:
    keys: Floats
    """NaN where the cell is missing or unreadable."""
    unreadable: Bools
    read_as: KeyType


def sort_keys(table: Table, name: str, date_order: str | None = None) -> SortKeys:
    """Give each row a number to sort by, reading the column as what most of its cells are."""
    column = table.columns[name]
    if pa.types.is_dictionary(column.type) and column.type.ordered:
        ranks = column.unify_dictionaries().combine_chunks().indices
        keys = parse_numbers(pa.chunked_array([ranks])).values
        return SortKeys(keys, np.zeros(len(keys), dtype=bool), KeyType.CATEGORIES)
    numbers = parse_numbers(column)
    if not numbers.unreadable.any() and not (np.abs(numbers.values) > 2.0**53).any():
        return SortKeys(numbers.values, numbers.unreadable, KeyType.NUMBERS)

    # Distinct spellings are usually few, and each is parsed once.
    cells = table.text(name)
    labels = _spellings(cells)
    known = numbers.values[~np.isnan(numbers.values)]
    if _look_like_dates(labels):
        keys, read_as = _date_keys(labels, name, date_order), KeyType.DATES
    elif _are_durations(labels[:2000]):
        keys, read_as = np.array(list(map(_duration, labels))), KeyType.TIMES
    elif labels and all(label.lower().rstrip(".") in _MONTHS for label in labels):
        keys, read_as = np.array([_MONTHS[x.lower().rstrip(".")] for x in labels]), KeyType.MONTHS
    elif len(known) > numbers.unreadable.sum() and ((known < 0) | (known != known.round())).any():
        return SortKeys(numbers.values, numbers.unreadable, KeyType.NUMBERS)
    else:
        keys, read_as = _text_keys(labels), KeyType.TEXT
    index = pc.index_in(cells, pa.array(labels, pa.string())).fill_null(-1).to_numpy()
    row_keys = np.append(keys, np.nan)[index]
    return SortKeys(row_keys, np.isnan(row_keys) & (index >= 0), read_as)


def count_dates(cells: pa.ChunkedArray, *, to_sort_by: bool = False) -> int:
    """Count the different dates in some text. With `to_sort_by`, one unclear date makes that 0."""
    if not _look_like_dates(labels := _spellings(cells)):
        return 0
    try:
        is_known = ~np.isnan(_date_keys(labels, "", None))
    except InputError:  # day and month cannot be told apart
        return 0 if to_sort_by else len(labels)
    return 0 if to_sort_by and not is_known.all() else int(is_known.sum())


def _spellings(cells: pa.ChunkedArray) -> list[str]:
    return [label for label in pc.unique(cells).to_pylist() if not is_missing(label)]


def _look_like_dates(labels: list[str]) -> bool:
    return 2 * sum(map(_looks_like_date, labels[:2000])) > len(labels[:2000])


def _looks_like_date(label: str) -> bool:
    label = _numeric_date(label)
    return any(pattern.match(label) for pattern in (_YEAR_FIRST, _YEAR_LAST, _MONTH_NAME))


def _are_durations(labels: list[str]) -> bool:
    clocks = [clock for label in labels if (clock := _CLOCK.fullmatch(label))]
    if clocks:
        return 2 * len(clocks) > len(labels) and any(any(c.group(1, 4, 5)) for c in clocks)
    # Labels such as "1d" may stand among "1a" and "1b", so here every one must fit.
    return bool(labels) and not np.isnan(list(map(_duration, labels))).any()


def _duration(label: str) -> float:
    """Count the seconds in "1 day, 2:00:00", "2:30 PM" or "1h 30min". Other text gives NaN."""
    if clock := _CLOCK.fullmatch(label):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups()[:4])
        if clock[5]:
            hours = hours % 12 + 12 * (clock[5].lower() == "pm")
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    if _AMOUNT.sub("", label).strip(", ") or not (amounts := _AMOUNT.findall(label)):
        return np.nan
    return sum(float(amount) * _UNIT_SECONDS[unit] for amount, unit in amounts)


def _numeric_date(label: str) -> str:
    return label if label.isascii() else re.sub(r"[年月]", "-", label).replace("日", "")


def _text_keys(labels: list[str]) -> Floats:
    def natural(index: int) -> list[str | tuple[int, str]]:
        parts = re.split(r"([0-9]+)", labels[index].casefold())
        return [(len(p.lstrip("0")), p.lstrip("0")) if i % 2 else p for i, p in enumerate(parts)]

    return np.argsort(sorted(range(len(labels)), key=natural)).astype(np.float64)


def _is_day_first(labels: list[str], name: str, date_order: str | None) -> bool:
    if date_order:
        return date_order == "day-first"
    dates = [(int(m[1]), int(m[2]), m[0]) for label in labels if (m := _YEAR_LAST.match(label))]
    day_first = any(first > 12 for first, _, _ in dates)
    month_first = any(second > 12 for _, second, _ in dates)
    doubtful = [text for first, second, text in dates if first != second]
    if day_first == month_first and doubtful:
        problem = (
            "mixes day-first and month-first dates"
            if day_first
            else f"has ambiguous dates such as {quoted(doubtful[0])}"
        )
        raise InputError(
            f"The column {quoted(name)} {problem}. Say whether the day or the month comes first.",
            setting="date_order",
            options=DATE_ORDERS,
        )
    return day_first


def _date_keys(labels: list[str], name: str, date_order: str | None) -> Floats:
    day_first = _is_day_first(labels, name, date_order)

    def year_first(label: str) -> str | None:
        # Rewritten, because a date parser would quietly swap day and month where one is too large.
        if not (match := _YEAR_LAST.match(label)):
            return _numeric_date(label) if _looks_like_date(label) else None
        day, month = match.group(1, 2) if day_first else match.group(2, 1)
        year = int(match[3])
        year += 0 if year >= 100 else 2000 if year < 69 else 1900
        return f"{year}-{month:0>2}-{day:0>2}{label[match.end() :]}" if int(month) <= 12 else None

    text = pd.Series([year_first(label) for label in labels], dtype=object)
    seconds = _seconds(text, "ISO8601")
    seconds[np.isnan(seconds)] = _seconds(text[np.isnan(seconds)], "mixed")
    return seconds


def _seconds(text: pd.Series, date_format: str) -> Floats:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # what pandas cannot read comes back as missing
        moments = pd.to_datetime(text, format=date_format, errors="coerce", utc=True)
    elapsed = moments - pd.Timestamp(0, tz="UTC").as_unit("s")
    # A date without a year, such as "18-Oct", comes back in the year 1 and has no sure place.
    return np.where(moments.dt.year > 1, elapsed.dt.total_seconds(), np.nan)
