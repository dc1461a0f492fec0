"""A warning that goes with a result."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Notice:
    code: str
    title: str
    message: str
    """Plain text: what was seen, what it means for the claim, and what to do."""
    severity: Literal["void", "caution", "note"] = "caution"
    """At "void", the bounds must not be presented as guaranteed."""

    def summary(self) -> dict[str, str]:
        return {"code": self.code, "message": self.message}


def gravest_first(notices: Iterable[Notice]) -> list[Notice]:
    return sorted(notices, key=lambda notice: ("void", "caution", "note").index(notice.severity))
