"""The project's shape: imports, configuration, examples and the manual."""

import ast
import re
import shlex
import subprocess
import sys
import tomllib
from graphlib import TopologicalSorter

import pytest

from data.make_examples import write_examples
from seqe_core.io.limits import MAX_BROWSER_BYTES
from seqe_core.io.sources.catalogue import examples
from seqe_core.present.options import OPTIONS
from seqe_core.stats.methods import METHODS
from seqe_core.stats.paths import PATHS
from tests.helpers import ROOT

# A part may import from its own line and the lines above it.
LAYERS = [
    {"version", "moves", "errors", "base"},
    {"stats"},
    {"stream", "settings"},
    {"io", "checks"},
    {"verdict"},
    {"analysis"},
    {"sets", "explore", "plan", "simulation"},
    {"study", "pipeline"},
    {"api", "present"},
    {"monitor"},
    {"cli", "ui"},
    {"__init__", "__main__"},
]
SOURCES = sorted((ROOT / "seqe_core").rglob("*.py"))
MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def imports(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def module_name(file):
    return ".".join(file.relative_to(ROOT).with_suffix("").parts)


def test_imports_run_one_way():
    layer = {part: number for number, parts in enumerate(LAYERS) for part in parts}
    modules, graph = set(map(module_name, SOURCES)), {}
    for file in SOURCES:
        name = module_name(file)
        own = name.split(".")[1]
        graph[name] = {m for i in imports(file) for m in (i, i.rpartition(".")[0]) if m in modules}
        for imported in imports(file):
            package, _, rest = imported.partition(".")
            if package == "seqe_core":
                assert layer[rest.split(".")[0]] <= layer[own], (name, imported)
            assert package != "streamlit" or own == "ui", name
            if own == "stats":
                assert package in {"numpy", "scipy", "seqe_core", *sys.stdlib_module_names}, name
    TopologicalSorter(graph).prepare()  # raises on a cycle


def test_pages_do_no_statistics():
    for file in [ROOT / "app.py", *(ROOT / "pages").glob("*.py")]:
        assert not [name for name in imports(file) if name.startswith(("numpy", "scipy"))]


def test_the_library_does_not_import_streamlit():
    code = "import sys, seqe_core, seqe_core.cli; sys.exit('streamlit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


def test_the_server_is_private_by_default():
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    assert config["server"]["address"] == "localhost"
    assert config["browser"]["gatherUsageStats"] is False
    assert config["client"]["disableDataExport"] is True
    assert config["server"]["maxUploadSize"] * 2**20 == MAX_BROWSER_BYTES


def test_the_examples_are_what_their_script_makes(tmp_path):
    write_examples(tmp_path)
    made = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    assert made == {example.path.name: example.path.read_bytes() for example in examples().values()}


@pytest.mark.parametrize("page", ["first-analysis.md", "reference.md", "monitor.md"])
def test_the_manuals_examples_run_and_print_what_it_says(page, seqe, capsys):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    printed, namespace, n_checked = "", {}, 0
    for language, block in re.findall(r"```(\w*)\n(.*?)```", text, re.DOTALL):
        if language == "sh":
            runs = [seqe(*shlex.split(line)[1:]) for line in block.splitlines()]
            assert [run.err for run in runs if run.status] == []
            printed = "".join(run.out for run in runs)
        elif language == "python":
            exec(block, namespace)
            printed = capsys.readouterr().out
        elif language == "text":
            n_checked += 1
            for line in block.splitlines():
                assert line in printed
    assert n_checked


def test_the_manual_names_everything_and_its_links_lead_somewhere():
    text = "".join(page.read_text(encoding="utf-8") for page in MANUAL)
    for name in (*METHODS, *PATHS, *(option.flag for option in OPTIONS.values())):
        assert f"`{name}" in text
    for page in MANUAL:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), target
