"""Zenodo records and their files, with a cache that works offline."""

import hashlib
import json
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

import requests
from platformdirs import user_cache_path

from seqe_core.errors import InputError, listed, quoted
from seqe_core.io.atomic import atomic_write
from seqe_core.io.http import RemoteError, Unreachable, get
from seqe_core.io.limits import MAX_BYTES, size_label
from seqe_core.stats.arrays import Progress, no_progress

_REFERENCE = re.compile(
    r"(?:zenodo:|(?:(?:https?://)?(?:dx\.)?doi\.org/|doi: ?)?10\.5281/zenodo\.)?([0-9]{1,12})/?"
    r"|(?:https?://)?(?P<host>[^/]+)/(?:api/)?records?/([0-9]{1,12})(?:[/?#].*)?"
    r"|(?:https?://)?zenodo\.org/doi/10\.5281/zenodo\.([0-9]{1,12})/?",
    re.IGNORECASE,
)
_ZENODO_URL = "https://zenodo.org"
_CHUNK_BYTES = 2**16


@dataclass(frozen=True)
class RemoteFile:
    key: str
    size: int
    md5: str


@dataclass(frozen=True)
class Record:
    number: int
    title: str
    doi: str
    licence: str
    creators: tuple[str, ...]
    files: tuple[RemoteFile, ...]

    def file(self, key: str | None) -> RemoteFile:
        for file in self.files:
            if key == file.key or (key is None and len(self.files) == 1):
                return file
        problem = "has several files; name one" if key is None else f"has no file {quoted(key)}"
        raise InputError(
            f"Zenodo record {self.number} {problem}. Its files are: "
            f"{listed([file.key for file in self.files], 30)}."
        )


def _base_url() -> str:
    return (os.environ.get("SEQE_ZENODO_URL") or _ZENODO_URL).rstrip("/")


def _cache_folder(number: int) -> Path:
    root = Path(os.environ.get("SEQE_CACHE_DIR") or user_cache_path("seqe", appauthor=False))
    # What a mirror or a test server delivered must never pass for Zenodo's own record.
    return root / ("zenodo" if _base_url() == _ZENODO_URL else "other-hosts") / str(number)


def parse_reference(reference: str) -> int:
    """The record number in a number, a Zenodo DOI or a record URL."""
    match = _REFERENCE.fullmatch(reference.strip())
    hosts = (None, "zenodo.org", "www.zenodo.org", urlsplit(_base_url()).netloc.lower())
    if not match or (match["host"] and match["host"].lower()) not in hosts:
        raise InputError(
            f"{quoted(reference)} is not a Zenodo record. Give a number (2396572), a DOI "
            "(10.5281/zenodo.2396572) or a link (https://zenodo.org/records/2396572)."
        )
    return int(match[1] or match[3] or match[4])


def get_record(number: int) -> Record:
    """The record as Zenodo has it now, or as cached if Zenodo cannot be reached."""
    try:
        with get(f"{_base_url()}/api/records/{number}", f"record {number}", stream=False) as reply:
            record = _parse_record(reply.content, number)
    except Unreachable:
        if cached := _cached_record(number):
            return cached
        raise
    _keep(_cache_folder(number) / "record.json", reply.content)
    return record


def _keep(path: Path, data: bytes) -> None:
    # A full or read-only cache must not cost the user a finished download.
    with suppress(InputError), atomic_write(path, make_folders=True) as file:
        file.write(data)


def _cached_record(number: int) -> Record | None:
    try:
        return _parse_record((_cache_folder(number) / "record.json").read_bytes(), number)
    except (OSError, InputError):
        return None


def _parse_record(reply: bytes, number: int) -> Record:
    try:
        content = json.loads(reply)
        metadata = content.get("metadata") or {}
        entries = content.get("files") or []
        if isinstance(entries, dict):
            entries = [{"key": key, **entry} for key, entry in entries.get("entries", {}).items()]
        licence = metadata.get("license") or "not stated"
        record = Record(
            # The number of a record's series leads to its latest version, which has its own.
            number=int(content.get("id", number)),
            title=str(metadata.get("title", "")),
            doi=str(content.get("doi", "")),
            licence=str(licence.get("id", "not stated") if isinstance(licence, dict) else licence),
            creators=tuple(str(person.get("name", "")) for person in metadata.get("creators", [])),
            files=tuple(map(_parse_file, entries)),
        )
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise RemoteError(
            f"The reply about record {number} is not a Zenodo record. A proxy or a login page "
            "may be in the way."
        ) from error
    if not record.files:
        closed = metadata.get("access_right") != "open"
        raise RemoteError(
            f"Zenodo record {number} is restricted: its files are not public. If you have access, "
            "download the file in your browser and upload it here."
            if closed
            else f"Zenodo record {number} has no files."
        )
    return record


def _parse_file(entry: dict[str, Any]) -> RemoteFile:
    return RemoteFile(
        key=str(entry.get("key") or entry["filename"]),
        size=int(entry["size"] if "size" in entry else entry["filesize"]),
        md5=str(entry["checksum"]).removeprefix("md5:").lower(),
    )


def fetch_file(
    number: int, key: str | None, *, progress: Progress = no_progress, max_bytes: int = MAX_BYTES
) -> tuple[Record, RemoteFile, bytes]:
    """A record's file, verified against its checksum. A cached file needs no connection."""
    record = _cached_record(number)
    if record and any(file.key == key for file in record.files):
        file = record.file(key)
        if file.size <= max_bytes and (data := _cached_file(record, file)) is not None:
            return record, file, data
    record = get_record(number)
    file = record.file(key)
    if file.size > max_bytes:
        raise InputError(
            f"{quoted(file.key)} has {size_label(file.size)}; the limit here is "
            f"{size_label(max_bytes)}."
        )
    if (data := _cached_file(record, file)) is None:
        data = _download(record, file, progress)
        _keep(_cache_path(record, file), data)
    return record, file, data


def _cache_path(record: Record, file: RemoteFile) -> Path:
    # Keys come from strangers and may hold slashes or dots, so only their hash names a file.
    return _cache_folder(record.number) / hashlib.sha256(file.key.encode()).hexdigest()


def _is_intact(data: bytes, file: RemoteFile) -> bool:
    return hashlib.md5(data, usedforsecurity=False).hexdigest() == file.md5


def _cached_file(record: Record, file: RemoteFile) -> bytes | None:
    try:
        data = _cache_path(record, file).read_bytes()
    except OSError:
        return None
    return data if _is_intact(data, file) else None


def _download(record: Record, file: RemoteFile, progress: Progress) -> bytes:
    # The address is built here: links in a reply may be dead, or point to another host.
    key = "/".join(
        part.replace(".", "%252E") if part in (".", "..") else quote(part, safe="")
        for part in file.key.split("/")
    )
    url = f"{_base_url()}/api/records/{record.number}/files/{key}/content"
    received = bytearray()
    with get(url, f"file {quoted(file.key)}", stream=True) as reply:
        try:
            for chunk in reply.iter_content(_CHUNK_BYTES):
                received += chunk
                if len(received) > file.size:
                    break
                progress(len(received) / file.size)
        except requests.RequestException:
            pass  # shows below as missing bytes
    if len(received) < file.size:
        raise RemoteError(
            f"The download of {quoted(file.key)} was truncated after {size_label(len(received))} "
            f"of {size_label(file.size)}. Nothing was kept; try again."
        )
    if not _is_intact(data := bytes(received), file):
        raise RemoteError(
            f"The download of {quoted(file.key)} is corrupt: it does not match Zenodo's checksum. "
            "Nothing was kept; try again."
        )
    return data
