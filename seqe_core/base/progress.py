"""The callbacks through which long work reports how far it has come."""

import math
from collections.abc import Callable

Progress = Callable[[float], None]
"""Called with the finished share of a computation, from 0 to 1."""
StepProgress = Callable[[str, float], None]
"""Called with the label of the step under way and its finished share."""


def no_progress(share: float) -> None:
    """Ignore a report. This is the default `Progress`."""


def no_step_progress(label: str, share: float) -> None:
    """Ignore a report. This is the default `StepProgress`."""


class Waiting(float):
    """A finished share that also says why the work has paused. It serves as a plain number too."""

    message: str

    def __new__(cls, share: float, reason: str = "", seconds: float = 0) -> "Waiting":
        waiting = super().__new__(cls, share)
        waiting.message = f"{reason}; trying again in {math.ceil(seconds)} s"
        return waiting
