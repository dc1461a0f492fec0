"""Where bytes come from: a file, an upload, an example or Zenodo."""

import hashlib
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from seqe_core.errors import InputError, quoted, require_choice
from seqe_core.io.catalogue import examples
from seqe_core.io.limits import MAX_BYTES, require_size
from seqe_core.stats.arrays import Progress, no_progress


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    data: bytes = field(repr=False)
    address: str | None = None
    """For public data, the `example:` or `zenodo:` address that anyone can open."""
    synthetic: bool = False
    doi: str | None = None
    credit: str | None = None
    """Title, creators and licence."""

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.data).hexdigest()


def open_source(address: str, progress: Progress = no_progress) -> Source:
    """Open a path, or a public address."""
    if address.startswith(("zenodo:", "example:")):
        return open_public(address, progress)
    return Source(Path(address).name, read_file(Path(address)))


def read_file(path: Path) -> bytes:
    try:
        require_size(path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size to check first.
            return file.read() if path.is_file() else file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the file name.") from error


def open_public(
    address: str, progress: Progress = no_progress, max_bytes: int = MAX_BYTES
) -> Source:
    """Open `example:NAME` or `zenodo:RECORD/FILE`. Never reads a path, so links may use it."""
    scheme, _, rest = address.partition(":")
    if scheme == "example":
        require_choice("example", rest, examples())
        example = examples()[rest]
        return Source(example.title, example.path.read_bytes(), address, synthetic=True)
    if scheme != "zenodo":
        raise InputError(f"{quoted(address)} is neither example:NAME nor zenodo:RECORD/FILE.")

    from seqe_core.io import zenodo  # `requests` is slow to import, and most files are local

    # A DOI or a link has slashes of its own; the file name starts after the record number.
    parts = re.fullmatch(r"((?:.*?(?:zenodo\.|records?/))??\d+)(?:/(.*))?", rest)
    number = zenodo.parse_reference(parts[1] if parts else rest)
    key = parts[2] if parts else None
    record, file, data = zenodo.fetch_file(
        number, key or None, progress=progress, max_bytes=max_bytes
    )
    credit = f"{record.title}. {'; '.join(record.creators)}. Licence: {record.licence}."
    address = f"zenodo:{record.number}/{file.key}"
    return Source(file.key, data, address, doi=record.doi or None, credit=credit)
