"""A warning or a note that goes with a result, and the changes that would settle it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Severity = Literal["void", "caution", "note"]
SEVERITIES: tuple[Severity, ...] = ("void", "caution", "note")
ASKED = "N"
"""In a remedy, stands for a number that only the user knows."""


@dataclass(frozen=True)
class Remedy:
    """A change of options that settles a warning. A page shows a button, the terminal flags."""

    label: str
    changes: tuple[tuple[str, object], ...]
    """Fields of `ReadOptions` or `Settings`, each with its new value."""


def remedy(label: str, **changes: object) -> Remedy:
    return Remedy(label, tuple(changes.items()))


@dataclass(frozen=True)
class Notice:
    """Something that was seen in the data or the settings, and what it means for the claim."""

    code: str
    title: str
    message: str
    """Plain text: what was seen, what it means for the claim, and what to do."""
    severity: Severity = "caution"
    """A "void" withdraws the claim, a "caution" makes it conditional, and a "note" leaves it."""
    condition: str = ""
    """What a caution makes the claim depend on: the words between "If" and the claim."""
    remedies: tuple[Remedy, ...] = ()
    """The likeliest first: the short answer offers only that one."""
    n_tests: int | None = None
    """For a doubt that a plan remembers: the number of tests that there were when it arose."""

    def summary(self) -> dict[str, str]:
        return {"code": self.code, "message": self.message, "severity": self.severity}


def gravest_first(notices: Iterable[Notice]) -> list[Notice]:
    return sorted(notices, key=lambda notice: SEVERITIES.index(notice.severity))
