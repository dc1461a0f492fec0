"""How much dependence between tests a path or a method can bear."""

from enum import IntEnum


class Dependence(IntEnum):
    """Each level includes those before it."""

    NONE = 0
    """Every null result is valid given the earlier ones, as under independence."""
    POSITIVE = 1
    ANY = 2
