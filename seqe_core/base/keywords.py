"""Shows the options that a function takes as `**settings` in its signature and its docstring."""

import inspect
import textwrap
from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

from seqe_core.base.options import Option, options_of

_Function = TypeVar("_Function", bound=Callable[..., Any])
_INTRODUCTION = "which follow.\n"


def lists_keywords(*record_types: Any) -> Callable[[_Function], _Function]:
    """Make `help` and a notebook's completion list the fields of these dataclasses.

    Their descriptions go into the docstring after the line that ends in "which follow."
    """

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        *named, rest = signature.parameters.values()
        keywords = [
            inspect.Parameter(
                each.name,
                inspect.Parameter.KEYWORD_ONLY,
                default=each.default,
                annotation=each.type,
            )
            for record_type in record_types
            for each in fields(record_type)
        ]
        function.__signature__ = signature.replace(parameters=[*named, *keywords, rest])  # type: ignore[attr-defined]
        described = "".join(describe_keyword(o) for each in record_types for o in options_of(each))
        text = inspect.cleandoc(function.__doc__ or "")
        function.__doc__ = text.replace(_INTRODUCTION, _INTRODUCTION + described)
        return function

    return decorate


def describe_keyword(option: Option) -> str:
    """Write an option's entry for the Parameters section of a docstring."""
    choices = f" One of: {', '.join(option.choices)}." if option.choices else ""
    lines = textwrap.wrap(option.help + choices, 92, break_on_hyphens=False)
    return "".join([f"{option.name}\n", *(f"    {line}\n" for line in lines)])
