"""Converts dataclasses of options to and from plain dictionaries."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypeVar

from seqe_core.base.text import did_you_mean, listed
from seqe_core.errors import InputError

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Record = TypeVar("Record", bound="DataclassInstance")


def field_names(record_type: "type[DataclassInstance]") -> list[str]:
    return [field.name for field in fields(record_type)]


def changed_fields(record: "DataclassInstance") -> dict[str, Any]:
    """Pick the fields that differ from their defaults."""
    values = {field: getattr(record, field.name) for field in fields(record)}
    return {field.name: value for field, value in values.items() if value != field.default}


def own_fields(record_type: "type[DataclassInstance]", values: Mapping[str, Any]) -> dict[str, Any]:
    """Pick the entries of `values` that are fields of this type."""
    return {name: values[name] for name in field_names(record_type) if name in values}


def from_mapping(record_type: type[Record], values: object, what: str) -> Record:
    """Build a record from untrusted data, through its constructor and so through its checks."""
    if not isinstance(values, dict):
        raise InputError(f"{what} must be an object of names and values.")
    require_known(values, field_names(record_type), what)
    return record_type(**values)


def require_known(names: Iterable[str], known: Sequence[str], what: str) -> None:
    """Refuse names that are not known, and suggest the nearest that is."""
    if unknown := [name for name in names if name not in known]:
        hint = did_you_mean(unknown[0], known) or f" Known: {', '.join(known)}."
        raise InputError(f"Unknown in {what}: {listed(unknown)}.{hint}")
