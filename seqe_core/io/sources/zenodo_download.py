"""Download a file from Zenodo, resume it where it breaks off, and verify its checksum."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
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
    """Download a file. What was received of a broken download is kept for the next try."""
    part = cache.part_path(record, file)
    received = bytearray(cache.read(part) or b"")
    transfer = _Transfer(record.number, file, progress, received)
    try:
        transfer.complete()
        if transfer.pieced and not file.matches(received):  # an earlier piece may be at fault
            received.clear()
            transfer.complete()
    except BaseException:  # also if the user interrupts it
        if 0 < len(received) < file.size:
            cache.keep(part, received)
        raise
    cache.forget(part)
    if not file.matches(received):
        raise RemoteError(
            f"The download of {quoted(file.key)} is corrupt: it does not match Zenodo's checksum. "
            "Nothing was kept; try again."
        )
    return bytes(received)


@dataclass
class _Transfer:
    """A download in progress. `received` is always the start of the file."""

    number: int
    file: RemoteFile
    progress: Progress
    received: bytearray
    pieced: bool = False
    """The last reply continued earlier bytes."""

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
                raise RemoteError(
                    f"The download of {quoted(self.file.key)} was truncated after "
                    f"{size_label(len(self.received))} of {size_label(self.file.size)}. "
                    + ("Try again to resume it." if self.received else "Try again.")
                )
            pause(wait, "The download broke off", self.progress)

    def _receive(self) -> None:
        with self._request() as reply:
            self.pieced = reply.status_code == 206
            if self.pieced and not self._continues(reply):
                self.received.clear()  # not the piece that was asked for, so start again
                return
            # A reply from the start overwrites the part, and if it breaks sooner, loses nothing.
            position = len(self.received) if self.pieced else 0
            reply.raw.enforce_content_length = False  # or the last bytes before a break are lost
            with suppress(requests.RequestException):  # shows as missing bytes
                for chunk in reply.iter_content(_CHUNK_BYTES):
                    self.received[position : position + len(chunk)] = chunk
                    position += len(chunk)
                    if position > self.file.size:
                        break
                    self.progress(position / self.file.size)

    def _request(self) -> requests.Response:
        """Ask for the rest of the file, first at the address that browsers use.

        Zenodo does not announce ranges, and by its clients' reports serves them only there.
        """
        # The addresses are built here: links in a reply may be dead, or point to another host.
        route = f"records/{self.number}/files/{_url_path(self.file.key)}"
        what, start = f"file {quoted(self.file.key)}", len(self.received)
        ask = partial(get, what=what, stream=True, start=start, progress=self.progress)
        if start:
            with suppress(RemoteError):
                reply = ask(f"{base_url()}/{route}?download=1")
                if reply.status_code == 206 and self._continues(reply):
                    return reply
                reply.close()
        return ask(f"{base_url()}/api/{route}/content")

    def _continues(self, reply: requests.Response) -> bool:
        return reply.headers.get("Content-Range", "").startswith(f"bytes {len(self.received)}-")


def _url_path(key: str) -> str:
    """Quote a file's name. A bare ".." would be resolved before the request is sent."""
    return "/".join(
        part.replace(".", "%252E") if part in (".", "..") else quote(part, safe="")
        for part in key.split("/")
    )
