"""What a process loads, and that the names which load late are all there."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import seqe_core
from tests.helpers import ROOT, pvalues

FULL_DISK = Path("/dev/full")
HEAVY = {"altair", "numpy", "pandas", "pyarrow", "requests", "scipy", "streamlit"}
COMMAND = """
import contextlib, sys
from seqe_core.cli import main
with contextlib.suppress(SystemExit):
    main(sys.argv[1:])
print(*sys.modules)
"""


def fresh(code, *arguments):
    command = [sys.executable, "-c", code, *arguments]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--help"], "Open the dashboard"),
        (["--version"], f"seqe {seqe_core.__version__}"),
        ([], "required: COMMAND"),
        (["analyse"], 'Did you mean "analyze"?'),
    ],
)
def test_help_and_version_load_no_large_library(words, said):
    printed = fresh(COMMAND, *words)
    assert said in printed
    assert not HEAVY & set(printed.split())


def test_only_the_chosen_command_is_loaded():
    loaded = set(fresh(COMMAND, "analyze", "simulate").split())
    assert "seqe_core.cli.analyze" in loaded
    assert not loaded & {"seqe_core.cli.simulate", "seqe_core.cli.explore", "streamlit"}


def test_a_clean_list_of_pvalues_needs_neither_scipy_nor_a_chart_library(tmp_path):
    (file := tmp_path / "t.csv").write_text("p\n" + "\n".join(map(str, pvalues(1, 40_000))))
    printed = fresh(COMMAND, str(file))
    assert "are real" in printed
    assert not {"scipy", "altair", "requests", "streamlit"} & set(printed.split())
    unneeded = ("charset_normalizer", "formats.workbook", "computed.ab_tables", "shuffles")
    assert not [module for module in printed.split() if module.endswith(unneeded)]


def test_the_program_ends_with_its_status_and_loses_no_output(tmp_path):
    def run(*words):
        buffered = {name: text for name, text in os.environ.items() if name != "PYTHONUNBUFFERED"}
        command = [sys.executable, "-m", "seqe_core", *map(str, words)]
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, env=buffered)

    done = run("example:ab-tests", "--json", "--out", tmp_path / "t.csv")
    n_tests = json.loads(done.stdout)["n_hypotheses"]
    assert (done.returncode, (tmp_path / "t.csv").read_text().count("\n")) == (0, n_tests + 1)
    failed = run(tmp_path / "absent.csv")
    assert (failed.returncode, failed.stderr[:17]) == (2, "seqe: Cannot read")


@pytest.mark.skipif(not FULL_DISK.exists(), reason="needs a device that is always full")
def test_an_answer_for_a_full_disk_gives_an_error():
    with FULL_DISK.open("w") as full:
        command = [sys.executable, "-m", "seqe_core", "example:ab-tests"]
        done = subprocess.run(command, cwd=ROOT, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr.endswith("seqe: The answer cannot be written, because the disk is full.\n")


def test_names_and_submodules_need_no_import_of_their_own():
    code = """
import sys, seqe_core
print({*seqe_core.__all__, "analysis"} <= set(dir(seqe_core)), "numpy" in sys.modules)
print(seqe_core.io.reader.read_table.__name__, seqe_core.analysis.Result is seqe_core.Result)
from seqe_core import *
print(all(name in globals() for name in seqe_core.__all__))
"""
    assert fresh(code).split() == ["True", "False", "read_table", "True", "True"]


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="no attribute 'analyse'"):
        _ = seqe_core.analyse
