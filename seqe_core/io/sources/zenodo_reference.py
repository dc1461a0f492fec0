"""Read what people paste to name a Zenodo record or file: a number, DOI, link or citation."""

import re
from dataclasses import dataclass
from urllib.parse import parse_qs, unquote, urlsplit

from seqe_core.base.text import quoted
from seqe_core.errors import InputError
from seqe_core.io.sources.http import base_url

_NUMBER = r"(?P<number>[0-9]{1,12})"
_TAIL = r"(?P<tail>[/?#].*)?"
_FLAGS = re.IGNORECASE | re.DOTALL
_NAME = re.compile(
    r"(?:(?:(?:doi:? *)?(?:(?:https?://)?(?:dx\.|www\.)?doi\.org/)?10\.5281(?:/|%2F))?zenodo\.)?"
    rf"{_NUMBER}{_TAIL}",
    _FLAGS,
)
_LINK = re.compile(
    r"(?:https?://)?(?P<host>[^\s\[<]+?)/"
    r"(?:(?:api/)?records?/|(?:badge/)?doi/10\.5281(?:/|%2F)zenodo\.)"
    rf"{_NUMBER}(?:\.svg|\.png)?{_TAIL}",
    _FLAGS,
)
_SHORT = re.compile(r"[0-9]+(?:$|[/?#])")
_IN_TEXT = re.compile(r"[^\s\"'<>()\[\]{}]+")
_LATEST = re.compile(r"/(?:versions/)?latest(?=$|[/?#])", re.IGNORECASE)
_PAGES_OF_A_RECORD = re.compile(r"(?:files|files-archive|versions|export/[\w-]+)?/?")


@dataclass(frozen=True)
class Reference:
    """A record, and perhaps a file in it, as the user named them."""

    number: int
    keys: tuple[str, ...] = ()
    """What the file's name may be, likeliest first. A name can itself hold "%20" or "?"."""
    latest: bool = False
    """The newest version of the record is meant."""
    exact_key: str | None = None
    """A file by this name overrides the rest, as in `zenodo:7/latest/results.csv`."""


def read_reference(text: str) -> Reference:
    pasted = re.sub(r"^zenodo: *", "", text.strip(), flags=re.IGNORECASE)
    if whole := _read_whole(pasted):
        return whole
    words = (word.rstrip(".,;") for word in _IN_TEXT.findall(pasted))
    # A number on its own in a citation is a year or a page.
    found = [one for word in words if not _SHORT.match(word) and (one := _read_whole(word))]
    if len(numbers := sorted({one.number for one in found})) > 1:
        raise InputError(
            f"{quoted(text)} names several Zenodo records ({', '.join(map(str, numbers[:5]))}). "
            "Give one of them."
        )
    if found:
        return max(found, key=lambda one: (bool(one.keys), one.latest))
    if re.search(r"zenodo\.org/badge/(?:latestdoi/)?[0-9]", pasted, _FLAGS):
        raise InputError(
            f"{quoted(text)} is not a Zenodo record: the number in this badge is that of a GitHub "
            "repository. Click the badge, and give the link that it leads to."
        )
    raise InputError(
        f"{quoted(text)} is not a Zenodo record. Give a number (2396572), a DOI "
        "(10.5281/zenodo.2396572) or a link (https://zenodo.org/records/2396572)."
    )


def _read_whole(text: str) -> Reference | None:
    hosts = ("zenodo.org", "www.zenodo.org", base_url().partition("://")[2].lower())
    name, link = _NAME.fullmatch(text), _LINK.fullmatch(text)
    match = name or (link if link and link["host"].lower() in hosts else None)
    if not match:
        return None
    tail = match["tail"] or ""
    exact_key = tail[1:] if name and tail.startswith("/") else None
    if latest := _LATEST.match(tail):
        tail = tail[latest.end() :]
    return Reference(int(match["number"]), _keys(tail), bool(latest), exact_key or None)


def _keys(tail: str) -> tuple[str, ...]:
    parts = urlsplit(f"//host{tail}")
    path = parts.path.removeprefix("/")
    if _PAGES_OF_A_RECORD.fullmatch(path):
        return tuple(parse_qs(parts.query).get("preview_file", ()))
    inner = re.sub(r"^(?:files|preview)/", "", path)
    spellings = (inner.removesuffix("/content"), inner, path)
    unescaped = [key for spelling in spellings for key in (unquote(spelling), spelling)]
    return tuple(dict.fromkeys([*unescaped, tail[1:], tail[1:].removeprefix("files/")]))
