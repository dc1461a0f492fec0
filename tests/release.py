"""Describe the interface of whichever `seqe_core` is on the path.

To record a release, run this file in a checkout of it:

    PYTHONPATH=. python PATH/TO/tests/release.py > PATH/TO/tests/fixtures/release_VERSION.json
"""

import argparse
import csv
import inspect
import io
import json
import pkgutil
import re
import tempfile
from contextlib import chdir, redirect_stdout, suppress
from dataclasses import fields, is_dataclass
from functools import cached_property
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

import seqe_core
from seqe_core.cli import main
from seqe_core.io.sources.catalogue import app_folder
from seqe_core.present.options import OPTIONS

REFERENCE = Path(__file__).resolve().parent / "fixtures" / "reference_stream.csv"
SETS = '--set {"name":"best","top":40} --set {"name":"early","tests":[1,300]}'
# In this order: the fourth continues the plan of the third.
COMMANDS = [
    "analyze example:ab-tests --json",
    "analyze REFERENCE --kind e --column evalue --json",
    f"analyze example:knockout-screen {SETS} --save-plan plan.json --json",
    "analyze example:knockout-screen --plan plan.json --json",
    "analyze knockoffs.csv --kind knockoff --json",
    "analyze sorted.csv --json",
    f"explore example:ab-tests --top 20 {SETS} --json",
    "explore example:ab-tests --group-by team --json",
    "explore example:ab-tests --latest-stop 0.2 --json",
    "simulate --mu 3 --non-null-share 0.3 --trials 2 --n 20 --workers 1",
]


def run(command, *more):
    words = [str(REFERENCE) if word == "REFERENCE" else word for word in command.split()]
    with redirect_stdout(io.StringIO()) as printed:
        assert main([*words, *map(str, more)]) == 0, command
    return json.loads(printed.getvalue()) if "--json" in words else None


def arguments(function):
    """As in a definition: "a", "b=1", "*" before those that need their name, "**more"."""
    described = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and not any(
            word.startswith("*") for word in described
        ):
            described.append("*")
        text = str(parameter.replace(annotation=parameter.empty, default=parameter.empty))
        if parameter.default is not parameter.empty:
            text += f"={_default(parameter.default)}"
        described.append(text)
    return described


def _default(value):
    if inspect.isfunction(value):
        return "<function>"
    if is_dataclass(value):  # it may gain fields, so only the plain ones that were set count
        given = {f.name: v for f in fields(value) if (v := getattr(value, f.name)) != f.default}
        plain = {name: v for name, v in given.items() if isinstance(v, str | int | float)}
        return f"{type(value).__name__}({plain})"
    return repr(value)


def definitions(module):
    """The arguments of each public function, class and method; None for a property."""
    found = {}
    for name, value in vars(module).items():
        if name.startswith("_") or getattr(value, "__module__", None) != module.__name__:
            continue
        if inspect.isclass(value):
            found[name] = arguments(value) if inspect.isfunction(value.__init__) else None
            for member, content in vars(value).items():
                if member.startswith("_"):
                    continue
                if isinstance(content, property | cached_property):
                    found[f"{name}.{member}"] = None
                elif isinstance(content, classmethod | staticmethod) or inspect.isfunction(content):
                    found[f"{name}.{member}"] = arguments(getattr(value, member))
        elif inspect.isfunction(inspect.unwrap(value)):
            found[name] = arguments(value)
    return found


def flags(command):
    """For each flag: how many values it takes, its default, and its choices."""
    with (
        patch.object(argparse.ArgumentParser, "print_help", autospec=True) as print_help,
        suppress(SystemExit),
    ):
        main([command, "--help"])
    return {
        flag: [action.nargs, action.default, list(action.choices or ())]
        for action in print_help.call_args.args[0]._actions
        for flag in action.option_strings or [action.dest]
    }


def link_parameters():
    return {option.key: list(option.choices or ()) for option in OPTIONS.values()}


def page_addresses():
    pages = sorted((app_folder() / "pages").glob("*.py"))
    return [re.sub(r"^\d+_", "/", page.stem) for page in pages]


def _keys(value, prefix=""):
    if isinstance(value, list):
        return {key for item in value for key in _keys(item, prefix)}
    if isinstance(value, dict):
        return {
            key
            for name in value
            for key in (prefix + name, *_keys(value[name], f"{prefix}{name}/"))
        }
    return set()


def outputs():
    """The JSON keys and the table's columns of each command. Writes to the working folder."""
    Path("knockoffs.csv").write_text("W\n6\n5\n-4\n3\n2\n1\n")
    Path("sorted.csv").write_text("p\n" + "".join(f"{(i / 301) ** 4}\n" for i in range(1, 301)))
    found = {}
    for command in COMMANDS:
        summary = run(command, "--out", "out.csv")
        with Path("out.csv").open(encoding="utf-8", newline="") as table:
            found[command] = {"keys": sorted(_keys(summary)), "columns": next(csv.reader(table))}
    result = seqe_core.analyze_file("example:ab-tests").result
    found["Result"] = {"keys": sorted(_keys(result.summary())), "columns": list(result.table)}
    return found


def figures(source, plan):
    """What a plan gives: the discoveries, each method's bound, and each set's size and bound."""
    Path("saved.json").write_text(json.dumps(plan))
    summary = run(f"analyze {source} --plan saved.json --json")
    return {
        "counts": [summary[key] for key in ("n_hypotheses", "n_discoveries", "guaranteed")],
        "plan": [summary["plan"][key] for key in ("n_earlier", "new_tests", "new_discoveries")],
        "methods": {name: bound["true_discoveries"] for name, bound in summary["methods"].items()},
        "sets": {s["name"]: [s["size"], s["true_discoveries"]] for s in summary.get("sets", [])},
    }


def _plans():
    studies = [("example:ab-tests", f"--order-by date --alpha 0.05 {SETS}")]
    studies += [("example:knockout-screen", f"--shuffle 1 {SETS}")]
    studies += [("REFERENCE", f"--kind e --column evalue {SETS}")]
    methods = " ".join(f"--method {name}" for name in OPTIONS["methods"].choices)
    studies += [("REFERENCE", methods)]
    studies += [("REFERENCE", f"--path {path}") for path in OPTIONS["path"].choices]
    plans = {}
    for source, options in studies:
        run(f"analyze {source} {options} --save-plan saved.json")
        name = " ".join([source, *options.split()[:2]])
        plans[name] = json.loads(Path("saved.json").read_text())
    first = json.loads(REFERENCE.with_name("plan_version_1.json").read_text())
    plans["REFERENCE continued"] = first
    return {
        name: {"plan": plan, "figures": figures(name.split()[0], plan)}
        for name, plan in plans.items()
    }


def _record():
    modules = [m.name for m in pkgutil.walk_packages(seqe_core.__path__, "seqe_core.")]
    exported = {name: getattr(seqe_core, name) for name in seqe_core.__all__}
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        return {
            "exports": {
                name: getattr(value, "__module__", None) for name, value in exported.items()
            },
            "modules": {name: definitions(import_module(name)) for name in modules},
            "flags": {name: flags(name) for name in ("app", "analyze", "explore", "simulate")},
            "addresses": {"pages": page_addresses(), "parameters": link_parameters()},
            "outputs": outputs(),
            "plans": _plans(),
        }


if __name__ == "__main__":
    sections = [
        f'"{title}": {{\n'
        + ",\n".join(
            f"{json.dumps(key)}: {json.dumps(value, separators=(',', ':'))}"
            for key, value in section.items()
        )
        + "\n}"
        for title, section in _record().items()
    ]
    print("{\n" + ",\n".join(sections) + "\n}")
