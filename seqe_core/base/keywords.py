"""Helps callers with keywords: lists them in signatures and docstrings, and corrects typos."""

import inspect
import textwrap
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from typing import Any, TypeVar, cast

from seqe_core.base.options import Option, options_of
from seqe_core.base.text import did_you_mean, quoted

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


def suggests_keywords(callable_or_class: _Function) -> _Function:
    """Make the `TypeError` for a misspelt keyword name the nearest right one."""
    is_class = inspect.isclass(callable_or_class)
    function: Any = callable_or_class.__init__ if is_class else callable_or_class

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            return function(*arguments, **keywords)
        except TypeError as error:
            known = list(inspect.signature(function).parameters)
            if unknown := [name for name in keywords if name not in known]:
                name = callable_or_class.__name__
                hint = did_you_mean(unknown[0], known)
                raise TypeError(f"{name} has no keyword {quoted(unknown[0])}.{hint}") from error
            raise

    if not is_class:
        return cast(_Function, call)
    callable_or_class.__init__ = call  # type: ignore[method-assign]
    return callable_or_class


def describe_keyword(option: Option) -> str:
    """Write an option's entry for the Parameters section of a docstring."""
    choices = f" One of: {', '.join(option.choices)}." if option.choices else ""
    lines = textwrap.wrap(option.help + choices, 92, break_on_hyphens=False)
    return "".join([f"{option.name}\n", *(f"    {line}\n" for line in lines)])
