"""Send requests to Zenodo and to no other host, with timeouts and a bounded number of retries."""

import math
import os
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from email.utils import parsedate_to_datetime
from urllib.parse import urljoin, urlsplit

import requests
from urllib3.exceptions import ProtocolError, ReadTimeoutError

from seqe_core.base.progress import Progress, Waiting, no_progress
from seqe_core.base.text import counted, quoted
from seqe_core.errors import InputError
from seqe_core.version import __version__

ZENODO_URL = "https://zenodo.org"
RETRY_SECONDS = (0.5, 1.0, 2.0)
_TIMEOUT_SECONDS = (8, 30)
_LIMIT_SECONDS = 61.0
"""The longest wait that Zenodo's limit on requests in a minute can need."""
_HOURLY_LIMIT_SECONDS = 90.0
"""A reset that is further off than this is the hourly limit's, and is not waited for."""
_UNTOLD_LIMIT_SECONDS = (1.0, 5.0, 15.0, 40.0)
_MOST_REDIRECTS = 5


class RemoteError(InputError):
    """Zenodo did not deliver."""


class NotFound(RemoteError):
    """Zenodo says that there is no such thing."""


class Unreachable(RemoteError):
    """Zenodo gave no answer: there is no connection, or it is down, busy or blocking us."""

    def __init__(
        self,
        message: str,
        advice: str = "",
        *,
        setting: str | None = None,
        options: Sequence[str] = (),
    ) -> None:
        super().__init__(f"{message} {advice}".strip(), setting=setting, options=options)
        self.cause = message


def base_url() -> str:
    return (os.environ.get("SEQE_ZENODO_URL") or ZENODO_URL).rstrip("/")


def get(
    url: str, what: str, *, stream: bool, start: int = 0, progress: Progress = no_progress
) -> requests.Response:
    """Return a successful reply, or raise. `what` names the thing asked for in error messages.

    With `start`, the reply may hold only the bytes from there on, and then has status 206.
    """
    headers = {"User-Agent": f"seqe-dashboard/{__version__}"}
    if stream:  # positions in a compressed reply are not positions in the file
        headers["Accept-Encoding"] = "identity"
    if start:
        headers["Range"] = f"bytes={start}-"
    for _ in range(_MOST_REDIRECTS):
        reply = _get_with_retries(url, headers, stream, progress)
        if reply.status_code == 200 or (start and reply.status_code == 206):
            return reply
        with reply:
            if start and reply.status_code == 416:
                return get(url, what, stream=stream, progress=progress)
            if not reply.is_redirect:
                raise _refusal(reply, what)
        target = urljoin(url, reply.headers["Location"])
        if urlsplit(target)[:2] != urlsplit(url)[:2]:
            raise Unreachable(
                f"The request for {what} was redirected to another host, "
                f"{quoted(urlsplit(target).netloc)}, which is never contacted."
            )
        url = target
    raise Unreachable(f"Zenodo redirected the request for {what} too many times.")


def pause(seconds: float, reason: str, progress: Progress) -> None:
    """Sleep, and count the seconds down."""
    while seconds > 0:
        progress(Waiting(0, reason, seconds))
        time.sleep(min(seconds, 1))
        seconds -= 1


def _refusal(reply: requests.Response, what: str) -> RemoteError:
    status = reply.status_code
    if status in (404, 410):
        return NotFound(f"Zenodo has no {what}: it was not found, or was withdrawn.")
    if status not in (401, 403):
        return Unreachable(f"Zenodo refused the request for {what} (HTTP {status}).")
    if _is_web_page(reply):  # the API itself answers in JSON
        return Unreachable(
            f"Traffic from this network is being blocked by Zenodo or a firewall (HTTP {status}).",
            "Try again later or from another network, or download the file in your browser and "
            "use that copy.",
        )
    return RemoteError(
        f"Zenodo's {what} is restricted. If you have access, download the file in your "
        "browser and upload it here."
    )


def _is_web_page(reply: requests.Response) -> bool:
    with suppress(requests.RequestException):
        if next(reply.iter_content(512), b"").lstrip().startswith(b"<"):
            return True
    return "html" in reply.headers.get("Content-Type", "").lower()


def _get_with_retries(
    url: str, headers: Mapping[str, str], stream: bool, progress: Progress
) -> requests.Response:
    """Repeat a request through dropped connections, server errors and the limit by the minute."""
    retries, untold, waited = iter(RETRY_SECONDS), iter(_UNTOLD_LIMIT_SECONDS), 0.0
    timed_out = False
    while True:
        advice = "Try again in a few minutes."
        try:
            reply = requests.get(
                url,
                headers=dict(headers),
                timeout=_TIMEOUT_SECONDS,
                allow_redirects=False,
                stream=stream,
            )
        except requests.RequestException as error:
            cause = next(iter(error.args), None)
            if not isinstance(cause, ProtocolError | ReadTimeoutError):
                raise Unreachable(
                    "Zenodo cannot be reached: you may be offline.",
                    "Check the connection and try again, or use a copy of the file.",
                ) from error
            reason, wait = "The connection to Zenodo dropped", next(retries, None)
            if isinstance(cause, ReadTimeoutError):  # slow to find out, so only once more
                reason, wait = "Zenodo did not answer in time", None if timed_out else wait
                timed_out = True
        else:
            if reply.status_code != 429 and reply.status_code < 500:
                return reply
            reply.close()
            if reply.status_code == 429:
                reason = "Zenodo is limiting requests (HTTP 429)"
                advice = "Try again later: its hourly limit can take an hour to reset."
                requested = _requested_wait(reply)
                _refuse_long_wait(requested or 0)
                wait = next(untold, None) if waited <= _LIMIT_SECONDS else None
                if wait:
                    wait = min(requested or wait, _LIMIT_SECONDS)
                    waited += wait
            else:  # its Retry-After is about the rate limit, and comes with any reply
                reason = f"Zenodo has a server problem (HTTP {reply.status_code})"
                wait = next(retries, None)
        if wait is None:
            raise Unreachable(f"{reason}.", advice)
        pause(wait, reason, progress)


def _refuse_long_wait(seconds: float) -> None:
    if seconds > _HOURLY_LIMIT_SECONDS:
        minutes = counted(math.ceil(min(seconds, 3600) / 60), "minute")
        raise Unreachable(
            "Zenodo's hourly limit on requests is reached (HTTP 429).",
            f"Try again in {minutes}, or use a copy of the file.",
        )


def _requested_wait(reply: requests.Response) -> float | None:
    """Return the seconds until the limit resets, by the server's clock, which may not be ours."""
    now = time.time()
    with suppress(TypeError, ValueError):
        now = parsedate_to_datetime(reply.headers.get("Date", "")).timestamp()
    with suppress(KeyError, ValueError):
        if (seconds := float(reply.headers["X-RateLimit-Reset"]) - now) >= 0:
            return seconds + 1  # both times are rounded down
    told = reply.headers.get("Retry-After", "")
    return float(told) if told.isdecimal() else None
