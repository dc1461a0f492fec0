"""Imports run one way, form no circle, and leave no module out."""

import ast
import subprocess
import sys
from contextlib import nullcontext
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name

import pytest

import seqe_core
from seqe_core.moves import MOVED_MODULES
from tests.helpers import ROOT

# A part may import from its own line and the lines above it.
LAYERS = [
    {"version", "moves", "errors", "base", "notices"},
    {"stats"},
    {"stream", "settings", "view"},
    {"study_design"},
    {"checks"},
    {"io", "growth"},
    {"verdict"},
    {"analysis", "subsets"},
    {"sets", "explore", "plan", "simulation"},
    {"request"},
    {"study", "pipeline"},
    {"changes"},
    {"api", "present", "comparison"},
    {"question"},
    {"case_study"},
    {"monitor"},
    {"cli", "ui"},
    {"__init__", "__main__"},
]
# The same for the stages inside io/.
IO_LAYERS = [
    {"__init__", "limits", "atomic"},
    {"table"},
    {"numbers"},
    {"order"},
    {"options"},
    {"sources"},
    {"columns"},
    {"formats", "layouts", "conditions"},
    {"measurements"},
    {"identify"},
    {"extract"},
    {"plain_values", "frame_source"},
]
PAGES = [ROOT / "app.py", *(ROOT / "pages").glob("*.py")]
# These two hand out every other module by name, on demand. That is their whole job.
DIRECTORIES = {"seqe_core", "seqe_core.moves"}


def find_modules(package):
    """Map the name of each module in a package folder to its file."""
    files = {
        file: file.relative_to(package.parent).with_suffix("") for file in package.rglob("*.py")
    }
    return {".".join(path.parts).removesuffix(".__init__"): file for file, path in files.items()}


MODULES = find_modules(ROOT / "seqe_core")


@cache
def imports(file, name=""):
    """List the dotted names that a file imports, in a function and by `import_module` too.

    A name that is only known at run time ends in "*".
    """
    package = name if file.stem == "__init__" else name.rpartition(".")[0]
    found = []
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            home = resolve_name("." * node.level + (node.module or ""), package)
            found += [f"{home}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            found.append(spelt_out(node.args[0], name))
    return found


def spelt_out(argument, own_name):
    """Give the start of a module's name that an expression fixes."""
    text = ""
    for piece in argument.values if isinstance(argument, ast.JoinedStr) else [argument]:
        if isinstance(piece, ast.Constant):
            text += piece.value
        elif isinstance(piece, ast.FormattedValue) and ast.unparse(piece.value) == "__name__":
            text += own_name
        else:
            return text + "*"
    return text


def loaded_by(file, name, modules):
    """Find the modules that a file's imports run, with the `__init__` of each package it enters."""
    loaded = set()
    for imported in imports(file, name):
        if imported.endswith("*"):
            loaded.update(m for m in modules if imported != "*" and m.startswith(imported[:-1]))
            continue
        parts = imported.split(".")
        chain = [m for n in range(len(parts)) if (m := ".".join(parts[: n + 1])) in modules]
        # The file's own packages are running already, and count only if a name is taken from them.
        loaded.update(chain[-1:], (m for m in chain if not name.startswith(f"{m}.")))
    return loaded - {name}


def import_graph(modules):
    return {
        name: loaded_by(file, name, modules)
        for name, file in modules.items()
        if name not in DIRECTORIES
    }


def part_of(module):
    return [*module.split("."), "__init__"][1]


def test_imports_run_one_way():
    layer = {part: number for number, parts in enumerate(LAYERS) for part in parts}
    upwards = [
        (name, imported)
        for name, loaded in import_graph(MODULES).items()
        for imported in loaded
        if layer[part_of(imported)] > layer[part_of(name)]
    ]
    assert upwards == []


def stage_of(module):
    return [*module.split("."), "__init__"][2]


def test_the_stages_of_reading_import_only_earlier_ones():
    layer = {stage: number for number, stages in enumerate(IO_LAYERS) for stage in stages}
    inside = {name for name in MODULES if part_of(name) == "io"}
    links = [
        (name, imported)
        for name in inside
        for imported in loaded_by(MODULES[name], name, MODULES) & inside
        if stage_of(imported) != stage_of(name)
    ]
    assert [link for link in links if layer[stage_of(link[1])] >= layer[stage_of(link[0])]] == []


def test_imports_form_no_circle():
    unknowable = {name for name, file in MODULES.items() if "*" in imports(file, name)}
    assert unknowable <= DIRECTORIES
    TopologicalSorter(import_graph(MODULES)).prepare()  # raises on a circle, and names it


@pytest.mark.parametrize(
    ("in_package", "in_module", "is_circle"),
    [
        ("from top import other", "", True),
        ("", "import_module('top.other')", True),
        ("", "importlib.import_module(f'top.{name}')", True),
        ("", "def late():\n    from .. import other", True),
        ("from top.inner.module import name", "from top.inner import name", True),
        ("from top.inner.module import name", "from top.inner import sibling", False),
    ],
)
def test_hidden_circles_are_found(tmp_path, in_package, in_module, is_circle):
    (inner := tmp_path / "top" / "inner").mkdir(parents=True)
    (inner.parent / "other.py").write_text("from top.inner.module import name")
    for stem, code in {"__init__": in_package, "module": in_module, "sibling": ""}.items():
        (inner / f"{stem}.py").write_text(code)
    with pytest.raises(CycleError) if is_circle else nullcontext():
        TopologicalSorter(import_graph(find_modules(inner.parent))).prepare()


def test_the_product_imports_no_moved_path():
    old = {f"seqe_core.{path}" for path in MOVED_MODULES} - set(MODULES)
    for file, name in [*((file, "") for file in PAGES), *((f, n) for n, f in MODULES.items())]:
        assert not old & {m for i in imports(file, name) for m in (i, i.rpartition(".")[0])}, file


def test_every_module_is_used_by_the_command_the_pages_or_an_exported_name():
    waiting = {"seqe_core.__main__", "seqe_core.present.notebook"}  # run by Python and by IPython
    waiting.add("seqe_core.present.charts.bounds")  # holds only functions of the first release
    waiting.update(*(loaded_by(file, "", MODULES) for file in PAGES))
    waiting |= {
        getattr(getattr(seqe_core, n), "__module__", "seqe_core") for n in seqe_core.__all__
    }
    graph, used = import_graph(MODULES), set(DIRECTORIES)
    while waiting := waiting - used:
        used |= waiting
        waiting = set().union(*(graph[name] for name in waiting))
    assert {name for name in set(MODULES) - used if MODULES[name].stem != "__init__"} == set()


def test_streamlit_stays_in_the_pages_and_the_statistics_need_only_numpy_and_scipy():
    for name, file in MODULES.items():
        packages = {imported.partition(".")[0] for imported in imports(file, name)}
        assert "streamlit" not in packages or part_of(name) == "ui", name
        if part_of(name) == "stats":
            assert packages <= {"numpy", "scipy", "seqe_core", *sys.stdlib_module_names}, name


def test_pages_do_no_statistics():
    for file in PAGES:
        assert not [name for name in imports(file) if name.startswith(("numpy", "scipy"))]


def test_the_library_does_not_import_streamlit():
    code = "import sys, seqe_core, seqe_core.cli; sys.exit('streamlit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


def test_only_the_browser_tests_need_playwright():
    modules = find_modules(ROOT / "tests") | find_modules(ROOT / "benchmarks")
    needing = {
        name
        for name, file in modules.items()
        if any(imported.startswith("playwright") for imported in imports(file, name))
    }
    graph = import_graph(modules)
    while more := {name for name, loaded in graph.items() if loaded & needing} - needing:
        needing |= more
    assert "tests.browser.test_browser" in needing
    assert [name for name in needing if not name.startswith(("tests.browser", "benchmarks"))] == []
