"""Reads the groups from sample names such as ALL_1, WT2, P07_tumour or KO_rep3."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

_REPLICATE = re.compile(r"[\W_]*(?:(?<![a-z])(?:rep(?:licate)?|sample)[\W_]*)?\d+\)?$", re.I)
_LETTERED_REPLICATE = re.compile(r"(?<=.)[\W_]+[rs]$", re.I)
_SEPARATORS = re.compile(r"[\s_.:/()]+|(?<=\w)-(?=\w)")
_WORDS_TRIED = (0, -1, 1, -2, 2)
_LEAST_SHARE = 0.6


def groups_in_names(names: Sequence[str], wanted: Sequence[str] | None = None) -> list[str] | None:
    """Give each name's group, or "" for a name that is like no other. None if there are no groups.

    If some part of the names tells the `wanted` groups apart, that part is taken.
    """
    readings = [_without_singles(labels) for labels in _readings(names)]
    for labels in readings if wanted else ():
        if {name.casefold() for name in wanted or ()} <= {label.casefold() for label in labels}:
            return labels
    usable = [labels for labels in readings if _forms_groups(labels)]
    if not usable or usable[0] is readings[0]:
        return next(iter(usable), None)
    return min(usable, key=lambda labels: len(set(labels) - {""}))


def _readings(names: Sequence[str]) -> Iterator[list[str]]:
    """Yield the names without their replicate numbers, and then single words of them."""
    yield [_LETTERED_REPLICATE.sub("", _REPLICATE.sub("", name)) for name in names]
    words = [list(filter(None, _SEPARATORS.split(name))) for name in names]
    for place in _WORDS_TRIED:
        picked = [each[place] if -len(each) <= place < len(each) else "" for each in words]
        yield ["" if word.isdigit() else word for word in picked]
        yield [word.strip("0123456789") for word in picked]


def _without_singles(labels: list[str]) -> list[str]:
    """Blank the labels that occur once, and spell each of the others as it first occurs."""
    counts = Counter(label.casefold() for label in labels)
    spelling = {label.casefold(): label for label in reversed(labels)}
    return [spelling[key] if counts[key] > 1 else "" for key in map(str.casefold, labels)]


def _forms_groups(labels: list[str]) -> bool:
    filled = list(filter(None, labels))
    return len(set(filled)) > 1 and len(filled) >= _LEAST_SHARE * len(labels)
