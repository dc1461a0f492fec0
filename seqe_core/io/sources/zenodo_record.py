"""Read a Zenodo record from any of the shapes that its replies have."""

import hashlib
import json
import re
from dataclasses import dataclass, field
from typing import Any

from seqe_core.base.notice import Notice
from seqe_core.base.text import listed, quoted
from seqe_core.errors import InputError
from seqe_core.io.sources.http import RemoteError, Unreachable


@dataclass(frozen=True)
class RemoteFile:
    """A file as a record lists it."""

    key: str
    size: int
    md5: str

    def matches(self, data: bytes | bytearray) -> bool:
        return hashlib.md5(data, usedforsecurity=False).hexdigest() == self.md5


@dataclass(frozen=True)
class Record:
    """One version of a deposit on Zenodo."""

    number: int
    title: str
    doi: str
    licence: str
    creators: tuple[str, ...]
    files: tuple[RemoteFile, ...]
    version: str = ""
    series: int | None = None
    """The concept record, whose number always leads to the newest version."""
    notices: tuple[Notice, ...] = field(default=(), compare=False)

    def file(self, key: str | None) -> RemoteFile:
        for file in self.files:
            if key == file.key or (key is None and len(self.files) == 1):
                return file
        problem = "has several files; name one" if key is None else f"has no file {quoted(key)}"
        raise InputError(
            f"Zenodo record {self.number} {problem}. Its files are: "
            f"{listed([file.key for file in self.files], 30)}."
        )

    def has(self, key: str | None) -> bool:
        return any(file.key == key for file in self.files)

    @property
    def label(self) -> str:
        return f"record {self.number}" + (f", version {self.version}" if self.version else "")

    def credit(self, file: RemoteFile) -> str:
        # A file can be replaced within a version, so only its checksum names it exactly.
        return (
            f"{self.title}. {'; '.join(self.creators)}. Licence: {self.licence}. "
            f"Zenodo {self.label}; MD5 {file.md5}."
        )


def parse_record(reply: bytes, number: int) -> Record:
    """Parse the reply about record `number`, or say why it offers no files."""
    try:
        content = json.loads(reply)
        if not content.keys() & {"id", "metadata", "files"}:
            raise KeyError("id")
        metadata = content.get("metadata") or {}
        entries = content.get("files") or []
        if isinstance(entries, dict):
            entries = [{"key": key, **entry} for key, entry in entries.get("entries", {}).items()]
        licence = metadata.get("license") or "not stated"
        series = str(content.get("conceptrecid", ""))
        record = Record(
            # The number of a record's series leads to its latest version, which has its own.
            number=int(content.get("id", number)),
            title=str(metadata.get("title", "")),
            doi=str(content.get("doi") or ""),
            licence=str(licence.get("id", "not stated") if isinstance(licence, dict) else licence),
            creators=tuple(str(person.get("name", "")) for person in metadata.get("creators", [])),
            files=tuple(map(_parse_file, entries)),
            version=str(metadata.get("version") or ""),
            series=int(series) if series.isdecimal() else None,
        )
        why_no_files = "" if record.files else _explain_no_files(content, metadata)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise Unreachable(
            f"The reply about record {number} is not a Zenodo record.",
            "A proxy or a login page may be in the way.",
        ) from error
    if not record.files:
        raise RemoteError(f"Zenodo record {number} {why_no_files}")
    return record


def _explain_no_files(content: dict[str, Any], metadata: dict[str, Any]) -> str:
    """Say why a record would list no files, in words that follow its name."""
    access = content.get("access")
    embargo = (access.get("embargo") if isinstance(access, dict) else None) or {}
    advice = "If you have access, download the file in your browser and upload it here."
    if metadata.get("access_right") == "embargoed" or embargo.get("active"):
        end = str(metadata.get("embargo_date") or embargo.get("until"))
        until = f" until {day[0]}" if (day := re.match(r"\d{4}-\d\d-\d\d", end)) else ""
        return f"is under embargo{until}: its files are not public yet. {advice}"
    if metadata.get("access_right") == "open":
        return "has no files."
    return f"is restricted: its files are not public. {advice}"


def _parse_file(entry: dict[str, Any]) -> RemoteFile:
    return RemoteFile(
        key=str(entry.get("key") or entry["filename"]),
        size=int(entry["size"] if "size" in entry else entry["filesize"]),
        md5=str(entry["checksum"]).removeprefix("md5:").lower(),
    )
