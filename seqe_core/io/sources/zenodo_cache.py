"""Keep Zenodo's replies and files on disk, in a folder for each record."""

import hashlib
import os
from contextlib import suppress
from datetime import date
from pathlib import Path

from platformdirs import user_cache_path

from seqe_core.errors import InputError
from seqe_core.io.atomic import atomic_write
from seqe_core.io.sources.http import ZENODO_URL, base_url
from seqe_core.io.sources.zenodo_record import Record, RemoteFile, parse_record


def _folder(number: int) -> Path:
    root = Path(os.environ.get("SEQE_CACHE_DIR") or user_cache_path("seqe", appauthor=False))
    # What a mirror or a test server delivered must never pass for Zenodo's own record.
    return root / ("zenodo" if base_url() == ZENODO_URL else "other-hosts") / str(number)


def record_path(number: int, *, latest: bool = False) -> Path:
    return _folder(number) / ("latest.json" if latest else "record.json")


def file_path(record: Record, file: RemoteFile) -> Path:
    # Keys come from strangers and may hold slashes or dots, so only their hash names a file.
    return _folder(record.number) / _hashed(file.key)


def part_path(record: Record, file: RemoteFile) -> Path:
    """Name the place for the start of a broken download, by the checksum of the whole file."""
    return _folder(record.number) / f"{_hashed(file.md5)}.part"


def _hashed(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


def keep(path: Path, data: bytes | bytearray) -> None:
    # A full or read-only cache must not cost the user a finished download.
    with suppress(InputError), atomic_write(path, make_folders=True) as file:
        file.write(data)


def forget(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def read(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None


def last_seen(number: int, *, latest: bool = False) -> tuple[Record, date] | None:
    """Return the cached record that this request last led to, and the day it was fetched."""
    path = record_path(number, latest=latest)
    try:
        record = parse_record(path.read_bytes(), number)
        day = date.fromtimestamp(path.stat().st_mtime)
    except (OSError, InputError):
        return None
    # A version may have been fetched since under its own number, with a file replaced.
    with suppress(OSError, InputError):
        record = parse_record(record_path(record.number).read_bytes(), record.number)
    return record, day
