"""What the command prints."""

import pytest

from seqe_core import InputError
from seqe_core.cli import common


@pytest.mark.parametrize(
    ("message", "hint"),
    [("Too large.", " (See --a.)"), ("Lower --a.", ""), ("It must suit --alpha.", " (See --a.)")],
)
def test_an_error_names_its_flag_once(seqe, monkeypatch, message, hint):
    def refuse(*_):
        raise InputError(message, setting="a")

    monkeypatch.setattr(common, "open_study", refuse)
    assert seqe("analyze", "example:ab-tests").err == f"seqe: {message}{hint}\n"
