"""A pause in a download, reported through an ordinary progress callback."""

import math


class Waiting(float):
    """The share that is done, while nothing moves. Callbacks that want only a number get one."""

    message: str

    def __new__(cls, share: float, reason: str = "", seconds: float = 0) -> "Waiting":
        waiting = super().__new__(cls, share)
        waiting.message = f"{reason}; trying again in {math.ceil(seconds)} s"
        return waiting
