"""Whatever a release offered is still there. `tests/release.py` makes the record."""

import json
from functools import reduce
from importlib import import_module

import pytest

import seqe_core
from tests import release
from tests.helpers import FIXTURES

RECORD = json.loads((FIXTURES / "release_0.1.0.json").read_text(encoding="utf-8"))


def by_position(arguments):
    stars = [i for i, word in enumerate(arguments) if word.startswith("*")]
    return [word.partition("=")[0] for word in arguments[: min(stars, default=None)]]


def broken_calls(old, new):
    """Why a call that suits the old arguments could fail, or mean something else."""
    before, now = ({word.partition("=")[0]: word for word in words} for words in (old, new))
    reasons = [f"{name} is gone" for name in before if name not in now and name != "*"]
    reasons += [
        f"{word} became {now[name]}"
        for name, word in before.items()
        if "=" in word and now.get(name, word) != word
    ]
    reasons += [
        f"{name} is new and required"
        for name, word in now.items()
        if name not in before and word == name and not name.startswith("*")
    ]
    if by_position(new)[: len(by_position(old))] != by_position(old):
        reasons.append(f"the order {by_position(old)} became {by_position(new)}")
    return reasons


@pytest.mark.parametrize(
    ("new", "suits"),
    [
        ("a b=1 * c=2", True),
        ("a=0 b=1 d=3 c=2 **more", True),
        ("a b=1", False),
        ("a b=2 * c=2", False),
        ("a b * c=2", False),
        ("a d=0 b=1 * c=2", False),
        ("a * b=1 c=2", False),
        ("a b=1 * c=2 d", False),
    ],
)
def test_arguments_may_only_be_added(new, suits):
    assert (not broken_calls(["a", "b=1", "*", "c=2"], new.split())) == suits


def test_exported_names():
    assert set(RECORD["exports"]) <= set(seqe_core.__all__)
    for name, home in RECORD["exports"].items():
        assert getattr(seqe_core, name) is getattr(import_module(home or "seqe_core"), name)


@pytest.mark.parametrize("path", RECORD["modules"])
def test_modules_with_their_functions_classes_and_arguments(path):
    module, broken = import_module(path), []
    for name, old in RECORD["modules"][path].items():
        *owners, member = name.split(".")
        try:
            owner = reduce(getattr, owners, module)
            if old is None and member in getattr(owner, "__dataclass_fields__", ()):
                continue  # a field serves as well as a property
            found = getattr(owner, member)
        except AttributeError:
            broken.append(f"{name} is gone")
            continue
        if old is not None:
            broken += [f"{name}: {why}" for why in broken_calls(old, release.arguments(found))]
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize("command", RECORD["flags"])
def test_flags(command):
    now = release.flags(command)
    for flag, (n_values, default, choices) in RECORD["flags"][command].items():
        assert now[flag][:2] == [n_values, default], flag
        assert set(choices) <= set(now[flag][2]), flag


def test_page_addresses_and_their_parameters():
    assert set(RECORD["addresses"]["pages"]) <= set(release.page_addresses())
    now = release.link_parameters()
    for key, choices in RECORD["addresses"]["parameters"].items():
        assert set(choices) <= set(now[key]), key


def test_json_keys_and_table_columns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    now = release.outputs()
    for command, old in RECORD["outputs"].items():
        assert set(old["keys"]) <= set(now[command]["keys"]), command
        kept = [column for column in now[command]["columns"] if column in old["columns"]]
        assert kept == old["columns"], command


@pytest.mark.parametrize("name", RECORD["plans"])
def test_a_version_1_plan_gives_its_figures(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved = RECORD["plans"][name]
    assert saved["plan"]["version"] == 1
    assert release.figures(name.split()[0], saved["plan"]) == saved["figures"]
