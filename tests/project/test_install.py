"""`make install`, with stand-ins for Python so that nothing is downloaded."""

import shutil
import subprocess
from types import SimpleNamespace

import pytest

from tests.helpers import ROOT, unavailable

PYTHON = """#!/bin/sh
case "$*" in
  --version) echo "Python {version}" ;;
  -c*ensurepip*) {recent} && {venv} ;;
  -c*) {recent} ;;
  "-m venv"*) mkdir -p "$3/bin" && cp "$0" "$3/bin/python" ;;
  "-m pip"*) {pip} ;;
esac
"""


def python(file, version, venv="true", pip="true"):
    recent = "true" if int(version.split(".")[1]) >= 11 else "false"
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(PYTHON.format(version=version, recent=recent, venv=venv, pip=pip))
    file.chmod(0o755)
    return file


@pytest.fixture
def machine(tmp_path):
    """A checkout, and a PATH with an old Python."""
    path, checkout = tmp_path / "bin", tmp_path / "a checkout"
    python(path / "python3", "3.9.2")
    for tool in ("make", "sh", "rm", "mkdir", "cp", "touch"):
        (path / tool).symlink_to(shutil.which(tool) or unavailable(f"{tool} is not installed"))
    shutil.copytree(ROOT / ".ci", checkout / ".ci")
    for name in ("Makefile", "pyproject.toml", "requirements.txt"):
        shutil.copy(ROOT / name, checkout)

    def make(*words):
        command = [path / "make", "install", *words]
        return subprocess.run(
            command, cwd=checkout, env={"PATH": str(path)}, capture_output=True, text=True
        )

    return SimpleNamespace(path=path, venv=checkout / ".venv", make=make)


def installed(machine):
    assert (machine.venv / ".app").exists()
    return subprocess.check_output([machine.venv / "bin" / "python", "--version"], text=True)


def test_without_a_suitable_python_it_says_what_is_needed(machine):
    python(machine.path / "python3.11", "3.11.2", venv="false")
    done = machine.make()
    assert done.returncode
    for said in ("needs Python 3.11 or later", "python3: Python 3.9.2", "install python3-venv"):
        assert said in done.stderr
    assert not machine.venv.exists()


def test_a_newer_python_is_found_and_replaces_an_old_environment(machine):
    python(machine.venv / "bin" / "python", "3.9.2")
    python(machine.path / "python3.12", "3.12.1")
    assert machine.make().returncode == 0
    assert "3.12.1" in installed(machine)


def test_a_named_python_is_the_only_one_tried(machine, tmp_path):
    python(machine.path / "python3.12", "3.12.1")
    assert "absent: no such command" in machine.make("PYTHON=absent").stderr
    machine.make(f"PYTHON={python(tmp_path / 'my tools' / 'python', '3.13.0')}")
    assert "3.13.0" in installed(machine)


def test_a_failed_installation_leaves_nothing_in_the_way(machine):
    python(machine.path / "python3", "3.14.0", pip="false")
    assert machine.make().returncode
    assert not machine.venv.exists()
    python(machine.path / "python3.12", "3.12.1")
    machine.make("PYTHON=python3.12")
    assert "3.12.1" in installed(machine)


def test_a_failed_update_keeps_an_environment_that_was_there(machine):
    mine = python(machine.venv / "bin" / "python", "3.12.1", pip="false")
    assert machine.make().returncode
    assert mine.exists()


def test_an_environment_whose_python_was_removed_is_made_anew(machine):
    (machine.venv / "bin").mkdir(parents=True)
    (machine.venv / "bin" / "python").symlink_to(machine.path / "removed")
    (machine.venv / ".app").touch()
    python(machine.path / "python3.12", "3.12.1")
    machine.make()
    assert "3.12.1" in installed(machine)
