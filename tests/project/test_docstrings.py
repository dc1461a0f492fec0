"""Every module can be imported and says what it does, and the docstrings' examples run."""

import doctest
import inspect
from importlib import import_module

import pytest

import seqe_core
from tests.project.test_imports import MODULES

EXPORTED = [name for name in seqe_core.__all__ if not name.startswith("_")]


@pytest.mark.parametrize("name", sorted(MODULES))
def test_a_module_has_a_docstring_and_its_examples_print_what_they_say(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    module = import_module(name)
    assert module.__doc__ or name.endswith("__main__")
    if ">>>" in MODULES[name].read_text(encoding="utf-8"):
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        failed, attempted = doctest.testmod(module, optionflags=flags, verbose=False)
        assert attempted and not failed


def test_every_exported_name_has_an_example():
    docstrings = {name: inspect.getdoc(getattr(seqe_core, name)) or "" for name in EXPORTED}
    assert [name for name, text in docstrings.items() if ">>>" not in text] == []
