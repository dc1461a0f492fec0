"""Declares an option once, on the field that holds it.

The option's check, flag, help, link parameter, widget, plan entry, cache key and words in the
report are all derived from that declaration.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import TYPE_CHECKING, Any

from seqe_core.base.text import quoted
from seqe_core.errors import (
    InputError,
    require_choice,
    require_integer,
    require_number,
    require_type,
)

if TYPE_CHECKING:
    from _typeshed import DataclassInstance


@dataclass(frozen=True)
class Limits:
    """The range of a number."""

    low: float
    high: float
    inclusive: bool = True
    step: float = 1
    """How far a widget's plus and minus buttons move it."""


@dataclass(frozen=True)
class Option:
    """One thing that a user can set, and everything that the product says about it."""

    name: str
    """A field of `ReadOptions` or `Settings`."""
    label: str
    help: str
    parse: Callable[[str], object] = str
    """The type of the value, which also reads it from a flag or a link."""
    choices: Collection[str] = ()
    """The allowed values. A table whose rows have a `label` also names them on a page."""
    default: Any = None
    limits: Limits | None = None
    repeatable: bool = False
    """The value is a list. Its flag is in the singular, and is given once for each entry."""
    is_pair: bool = False
    """The list has two entries, and both follow one flag, which is in the plural."""
    names_column: bool = False
    placeholder: str = ""
    """What None means, for an empty widget."""
    metavar: str | None = None
    symbol: str | None = None
    """Its name in the report's methods paragraph."""
    common: bool = False
    """The command's help lists it first."""
    is_statement: bool = False
    """It says something about the study and changes no figure, so it may be added to a plan."""
    per_file: bool = False
    """It is true of one file only, so a page forgets it when another is opened."""

    @property
    def key(self) -> str:
        """The name as it is spelled in links and flags."""
        is_singular = self.repeatable and not self.is_pair
        return (self.name.removesuffix("s") if is_singular else self.name).replace("_", "-")

    @property
    def flag(self) -> str:
        return f"--{self.key}"

    @property
    def choice_labels(self) -> dict[str, str]:
        """The allowed values, each with the words that a page shows for it."""
        if not isinstance(self.choices, Mapping):
            return {name: name.capitalize() for name in self.choices}
        return {name: str(getattr(row, "label", row)) for name, row in self.choices.items()}

    def describe(self, value: object) -> str:
        """Write the option with its value for a report, as in "a = 3"."""
        if isinstance(value, float):
            shown = f"{value:g}"
        elif self.repeatable and isinstance(value, tuple):
            shown = ", ".join(value)
        else:
            shown = quoted(value) if self.names_column else str(value)
        return f"{self.symbol or self.name} = {shown}"

    def checked(self, value: object) -> object:
        """Return the value as it is stored, or raise an error that names this option."""
        if value is None and self.default is None:
            return None
        if not self.repeatable:
            self._check_one(value)
            return value
        is_list = isinstance(value, Iterable) and not isinstance(value, str)
        entries = list(value) if is_list else [value]  # type: ignore[call-overload]
        if not entries:
            raise InputError(f"Choose at least one {self.key}.", setting=self.name)
        for entry in entries:
            self._check_one(entry)
        if self.is_pair and len(set(entries)) != 2:
            raise InputError(f"Name two different {self.key}.", setting=self.name)
        return tuple(dict.fromkeys(map(str, entries)))

    def _check_one(self, value: object) -> None:
        limits = self.limits
        if self.choices:
            require_choice(self.name, value, self.choices)
        elif limits is None:
            require_type(self.name, value, bool if self.parse is bool else str)
        elif self.parse is int:
            require_integer(self.name, value, int(limits.low), int(limits.high))
        else:
            require_number(self.name, value, limits.low, limits.high, inclusive=limits.inclusive)


def option(default: Any, label: str, explanation: str, parse: type = str, **details: Any) -> Any:
    """Declare a field of a dataclass as an option. `details` are further fields of `Option`."""
    declared = Option("", label, explanation, parse, default=default, **details)
    return field(default=default, metadata={"option": declared})


@cache
def options_of(record_type: "type[DataclassInstance]") -> tuple[Option, ...]:
    """List the options that a dataclass declares, in the order of its fields."""
    return tuple(replace(each.metadata["option"], name=each.name) for each in fields(record_type))


def check_options(record: "DataclassInstance") -> None:
    """Check each field of a frozen dataclass against its declaration."""
    for declared in options_of(type(record)):
        value = getattr(record, declared.name)
        if value is not declared.default:
            object.__setattr__(record, declared.name, declared.checked(value))
