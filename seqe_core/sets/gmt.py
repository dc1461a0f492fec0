"""Reads a GMT file, which has a set on each line: its name, a description, and its members."""

import re
from dataclasses import dataclass

from seqe_core.base.text import quoted
from seqe_core.errors import InputError
from seqe_core.io.formats.encoding import NotTextError, to_utf8
from seqe_core.io.table import unique_names

_WEIGHT = re.compile(r",-?\d+\.\d+$")  # Enrichr writes "TP53,1.0"
_SHAPE = "Each line needs a name, a description and then the IDs, all separated by tabs."


@dataclass(frozen=True, eq=False)
class SetsFile:
    """Named sets of IDs, which may overlap."""

    name: str
    members: dict[str, tuple[str, ...]]


def read_gmt(name: str, data: bytes) -> SetsFile:
    """Read the sets of a file. A name that repeats gets a number, so that no set is lost."""
    try:
        text = to_utf8(data)[0].decode()
    except NotTextError as error:
        raise InputError(f"{quoted(name)} is no text file. Unpack it if it is packed.") from error
    names, members = [], []
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), start=1):
        if not line.strip() or (line.startswith("#") and "\t" not in line):
            continue
        title, *rest = (cell.strip() for cell in line.split("\t"))
        if not rest or not title:
            raise InputError(f"Line {number:,} of {quoted(name)} is no set of a GMT file. {_SHAPE}")
        ids = [_WEIGHT.sub("", cell) for cell in rest[1:]] if "," in line else rest[1:]
        names.append(title)
        members.append(tuple(dict.fromkeys(filter(None, ids))))
    if not any(members):
        raise InputError(f"{quoted(name)} holds no sets. {_SHAPE}")
    return SetsFile(name, dict(zip(unique_names(names), members, strict=True)))
