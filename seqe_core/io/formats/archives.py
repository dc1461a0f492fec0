"""Unpack compressed files without exceeding the limits on size."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from seqe_core.errors import InputError
from seqe_core.io.formats.encoding import count_line_ends
from seqe_core.io.limits import MAX_LINES, require_rows, require_size

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_Opener = Callable[[io.BytesIO], io.BufferedIOBase]
_COMPRESSIONS: dict[bytes, tuple[str, _Opener]] = {
    b"\x1f\x8b": ("gzip", lambda source: gzip.GzipFile(fileobj=source)),
    **{b"BZh%d1AY" % level: ("bzip2", bz2.BZ2File) for level in range(1, 10)},
    b"\xfd7zXZ": ("xz", lzma.LZMAFile),
}
# bgzip writes many small gzip files in a row, and an empty one to show that none is missing.
_BGZIP_START = re.compile(rb"(?s)\x1f\x8b\x08\x04.{8}BC\x02\x00")
_BGZIP_END = b"BC\x02\x00\x1b\x00\x03" + bytes(9)
_CHUNK_BYTES = 2**16
_KEPT_UNCHECKED_BYTES = 2**26


@contextmanager
def _reporting_damage(label: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except RuntimeError as error:
        raise InputError(
            "The zip archive is encrypted or uses an unknown compression. Unpack it first."
        ) from error
    except (EOFError, OSError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise InputError(
            f"The {label} archive is cut off (truncated) or damaged. Download or pack it again."
        ) from error


def is_compressed(data: bytes) -> bool:
    return data.startswith(tuple(_COMPRESSIONS))


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def decompress(data: bytes) -> tuple[bytes, str] | None:
    """Return the contents and the name of the compression, or None if there is none."""
    if _BGZIP_START.match(data) and not data.endswith(_BGZIP_END):
        raise InputError(
            "The bgzip archive is cut off (truncated): its end marker is missing, so rows may be "
            "too. Download or pack it again."
        )
    for magic, (label, opener) in _COMPRESSIONS.items():
        if data.startswith(magic):
            with _reporting_damage(label):
                return _read_within_limit(opener, data), label
    return None


def _read_within_limit(opener: _Opener, data: bytes) -> bytes:
    # Large contents are measured before they are kept, so that a refusal costs little memory.
    chunks, size, n_lines = [], 0, 0
    with opener(io.BytesIO(data)) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            size += len(chunk)
            n_lines += count_line_ends(chunk)
            require_size(size)
            require_rows(n_lines, MAX_LINES)
            chunks.append(chunk)
            if size > _KEPT_UNCHECKED_BYTES:
                chunks.clear()
    if size <= _KEPT_UNCHECKED_BYTES:
        return b"".join(chunks)
    with opener(io.BytesIO(data)) as stream:
        return stream.read(size)


class ZipArchive:
    """A zip archive whose files are known to fit the limit on size."""

    def __init__(self, data: bytes) -> None:
        with _reporting_damage("zip"):
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        # The declared sizes are binding: `zipfile` never yields more.
        require_size(sum(member.file_size for member in self._zip.infolist()))

    @property
    def names(self) -> list[str]:
        """The files, without folders and the hidden files that file managers add."""
        return [
            member.filename
            for member in self._zip.infolist()
            if not member.is_dir()
            and not member.filename.startswith("__MACOSX")
            and not PurePosixPath(member.filename).name.startswith(".")
        ]

    @property
    def is_ods(self) -> bool:
        return "mimetype" in self.names and b"opendocument.spreadsheet" in self.read("mimetype")

    def read(self, name: str) -> bytes:
        with _reporting_damage("zip"), self._zip.open(name) as member:
            return member.read(self._zip.getinfo(name).file_size + 1)


def is_workbook_file(data: bytes) -> bool:
    """Tell an xls file, or a zip archive that is a workbook."""
    if not is_zip(data):
        return data.startswith(_OLD_OFFICE)
    archive = ZipArchive(data)
    return bool({"xl/workbook.xml", "xl/workbook.bin"} & {*archive.names}) or archive.is_ods
