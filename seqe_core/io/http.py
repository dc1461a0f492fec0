"""Requests to Zenodo: one host only, with timeouts and bounded retries."""

import time
from urllib.parse import urljoin, urlsplit

import requests

from seqe_core.errors import InputError, quoted
from seqe_core.version import __version__

_TIMEOUT_SECONDS = (8, 30)
_ATTEMPTS = 4
_FIRST_WAIT_SECONDS = 0.5
_LONGEST_WAIT_SECONDS = 10.0
_MOST_REDIRECTS = 5


class RemoteError(InputError):
    """Zenodo did not deliver."""


class Unreachable(RemoteError):
    """There is no connection, or Zenodo is down or busy."""


def get(url: str, what: str, *, stream: bool) -> requests.Response:
    """A successful reply; `what` names the thing asked for in error messages."""
    for _ in range(_MOST_REDIRECTS):
        reply = _get_with_retries(url, stream)
        if reply.status_code == 200:
            return reply
        reply.close()
        if not reply.is_redirect:
            raise _refusal(reply.status_code, what)
        target = urljoin(url, reply.headers["Location"])
        if urlsplit(target)[:2] != urlsplit(url)[:2]:
            raise RemoteError(
                f"The request for {what} was redirected to another host, "
                f"{quoted(urlsplit(target).netloc)}, which is never contacted."
            )
        url = target
    raise RemoteError(f"Zenodo redirected the request for {what} too many times.")


def _refusal(status: int, what: str) -> RemoteError:
    if status in (404, 410):
        return RemoteError(f"Zenodo has no {what}: it was not found, or was withdrawn.")
    if status in (401, 403):
        return RemoteError(
            f"Zenodo's {what} is restricted. If you have access, download the file in your "
            "browser and upload it here."
        )
    return RemoteError(f"Zenodo refused the request for {what} (HTTP {status}).")


def _get_with_retries(url: str, stream: bool) -> requests.Response:
    for attempt in range(_ATTEMPTS):
        try:
            reply = requests.get(
                url,
                headers={"User-Agent": f"seqe-dashboard/{__version__}"},
                timeout=_TIMEOUT_SECONDS,
                allow_redirects=False,
                stream=stream,
            )
        except requests.RequestException as error:
            raise Unreachable(
                "Zenodo cannot be reached: you may be offline. Check the connection and try "
                "again, or use a copy of the file."
            ) from error
        if reply.status_code != 429 and reply.status_code < 500:
            return reply
        reply.close()
        if attempt + 1 < _ATTEMPTS:
            wait = max(_FIRST_WAIT_SECONDS * 2**attempt, _requested_wait(reply))
            time.sleep(min(wait, _LONGEST_WAIT_SECONDS))
    state = "is limiting requests" if reply.status_code == 429 else "has a server problem"
    raise Unreachable(f"Zenodo {state} (HTTP {reply.status_code}). Try again in a minute.")


def _requested_wait(reply: requests.Response) -> float:
    if (seconds := reply.headers.get("Retry-After", "")).isdecimal():
        return float(seconds)
    reset = reply.headers.get("X-RateLimit-Reset", "")
    return float(reset) - time.time() if reply.status_code == 429 and reset.isdecimal() else 0.0
