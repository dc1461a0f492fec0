"""Settings-like records to and from plain dictionaries."""

from collections.abc import Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypeVar

from seqe_core.base.text import listed
from seqe_core.errors import InputError

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Record = TypeVar("Record", bound="DataclassInstance")


def field_names(record_type: "type[DataclassInstance]") -> list[str]:
    return [field.name for field in fields(record_type)]


def changed_fields(record: "DataclassInstance") -> dict[str, Any]:
    """The fields that differ from their defaults."""
    values = {field: getattr(record, field.name) for field in fields(record)}
    return {field.name: value for field, value in values.items() if value != field.default}


def own_fields(record_type: "type[DataclassInstance]", values: Mapping[str, Any]) -> dict[str, Any]:
    """The entries of `values` that are fields of this type."""
    return {name: values[name] for name in field_names(record_type) if name in values}


def from_mapping(record_type: type[Record], values: object, what: str) -> Record:
    """Build a record from untrusted data, through its constructor and so through its checks."""
    if not isinstance(values, dict):
        raise InputError(f"{what} must be an object of names and values.")
    if unknown := [name for name in values if name not in field_names(record_type)]:
        raise InputError(
            f"Unknown in {what}: {listed(unknown)}. Known: {', '.join(field_names(record_type))}."
        )
    return record_type(**values)
