"""Old module paths and names lead to the very objects that have the new ones."""

import pickle
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec

import pytest

from seqe_core.base.notice import Notice
from seqe_core.moves import MOVED_MODULES, RENAMED, SPLIT_MODULES
from tests.helpers import ROOT
from tests.project.test_imports import MODULES


def load(path):
    return import_module(f"seqe_core.{path}")


def look_up(path):
    module, _, name = path.rpartition(".")
    return getattr(load(module), name)


def own_names(module):
    """List the public functions and classes that a module defines itself."""
    return [
        name
        for name, value in vars(module).items()
        if not name.startswith("_") and getattr(value, "__module__", None) == module.__name__
    ]


def test_an_old_path_gives_the_new_module_and_leaves_it_unchanged():
    for old, new in MOVED_MODULES.items():
        if f"seqe_core.{old}" in MODULES:  # a package now, which answers for the module's names
            for name in own_names(load(new)):
                assert getattr(load(old), name) is getattr(load(new), name), (old, name)
        else:
            assert load(old) is load(new), old
        assert load(new).__name__ == load(new).__spec__.name == f"seqe_core.{new}"


def test_a_split_module_answers_for_the_names_of_its_heirs():
    for old, heirs in SPLIT_MODULES.items():
        for heir in map(load, heirs):
            assert [name for name in own_names(heir) if not hasattr(load(old), name)] == [], old


def test_an_old_name_gives_the_renamed_object():
    for old, new in RENAMED.items():
        assert look_up(old) is look_up(new), old


def test_each_form_of_import_works_as_a_programs_first_line():
    code = """
from seqe_core.io import zenodo
import seqe_core.notice
import seqe_core.io.reader as reader
from seqe_core.io.columns import find_candidates
from seqe_core import kinds
print(zenodo.__name__, seqe_core.notice.__name__, reader.__name__, kinds.__name__)
print(find_candidates.__module__, seqe_core.io.sources.open_source.__module__)
"""
    done = subprocess.run(
        [sys.executable, "-W", "error::ImportWarning", "-c", code],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.stderr == ""
    assert done.stdout.replace("seqe_core.", "").split() == [
        "io.sources.zenodo",
        "base.notice",
        "io.formats.reader",
        "stats.kinds",
        "io.columns.candidates",
        "io.sources.opening",
    ]


def test_a_pickle_that_names_an_old_path_loads():
    notice = Notice("code", "Title", "Message.", "note")
    written = pickle.dumps(notice, protocol=0)
    as_released = written.replace(b"seqe_core.base.notice", b"seqe_core.notice")
    assert as_released != written
    assert pickle.loads(as_released) == notice


@pytest.mark.parametrize("path", ["nothing", "io.nothing", "io.sources.reader", "base.kinds"])
def test_a_path_that_never_existed_is_not_found(path):
    assert find_spec(f"seqe_core.{path}") is None


@pytest.mark.parametrize(
    "path",
    ["errors.nothing", "io.nothing", "io.columns.nothing", "io.sources._private", "io.bound"],
)
def test_a_name_that_never_existed_is_an_attribute_error(path):
    module, _, name = path.rpartition(".")
    with pytest.raises(AttributeError, match=f"'seqe_core.{module}' has no attribute '{name}'"):
        look_up(path)


def test_other_packages_are_left_alone():
    assert find_spec("json.notice") is None
