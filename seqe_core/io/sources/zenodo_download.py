"""One file's download: resumed where it breaks off, and verified."""

from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import quote

import requests

from seqe_core.base.progress import Progress
from seqe_core.base.text import quoted
from seqe_core.io.limits import size_label
from seqe_core.io.sources import zenodo_cache as cache
from seqe_core.io.sources.http import RETRY_SECONDS, RemoteError, base_url, get, pause
from seqe_core.io.sources.zenodo_record import Record, RemoteFile

_CHUNK_BYTES = 2**16


def download(record: Record, file: RemoteFile, progress: Progress) -> bytes:
    part = cache.part_path(record, file)
    received = bytearray(cache.read(part) or b"")
    transfer = _Transfer(_url(record, file), file, progress, received, resumable=bool(received))
    try:
        transfer.complete()
        if transfer.pieced and not file.matches(received):  # an earlier piece may be at fault
            received.clear()
            transfer.complete()
    except BaseException:  # also if the user interrupts it
        if transfer.resumable and 0 < len(received) < file.size:
            cache.keep(part, received)
        raise
    cache.forget(part)
    if not file.matches(received):
        raise RemoteError(
            f"The download of {quoted(file.key)} is corrupt: it does not match Zenodo's checksum. "
            "Nothing was kept; try again."
        )
    return bytes(received)


def _url(record: Record, file: RemoteFile) -> str:
    # The address is built here: links in a reply may be dead, or point to another host.
    key = "/".join(
        part.replace(".", "%252E") if part in (".", "..") else quote(part, safe="")
        for part in file.key.split("/")
    )
    return f"{base_url()}/api/records/{record.number}/files/{key}/content"


@dataclass
class _Transfer:
    url: str
    file: RemoteFile
    progress: Progress
    received: bytearray
    resumable: bool
    pieced: bool = False

    def complete(self) -> None:
        """Go on for as long as attempts get further, and a few times more."""
        retries, furthest = iter(RETRY_SECONDS), len(self.received)
        while True:
            self._receive()
            if len(self.received) >= self.file.size:
                return
            if len(self.received) > furthest:
                retries, furthest = iter(RETRY_SECONDS), len(self.received)
            if (wait := next(retries, None)) is None:
                kept = self.resumable and self.received
                raise RemoteError(
                    f"The download of {quoted(self.file.key)} was truncated after "
                    f"{size_label(len(self.received))} of {size_label(self.file.size)}. "
                    + ("Try again to resume it." if kept else "Nothing was kept; try again.")
                )
            pause(wait, "The download broke off", self.progress)

    def _receive(self) -> None:
        start, what = len(self.received), f"file {quoted(self.file.key)}"
        with get(self.url, what, stream=True, start=start, progress=self.progress) as reply:
            self.pieced = reply.status_code == 206
            self.resumable = self.pieced or (
                not start and reply.headers.get("Accept-Ranges") == "bytes"
            )
            if not self.pieced:
                self.received.clear()
            elif not reply.headers.get("Content-Range", "").startswith(f"bytes {start}-"):
                self.received.clear()  # not the piece that was asked for, so start again
                return
            reply.raw.enforce_content_length = False  # or the last bytes before a break are lost
            with suppress(requests.RequestException):  # shows as missing bytes
                for chunk in reply.iter_content(_CHUNK_BYTES):
                    self.received += chunk
                    if len(self.received) > self.file.size:
                        break
                    self.progress(len(self.received) / self.file.size)
