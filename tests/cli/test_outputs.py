"""No output replaces an input, and a report's command gives the report's verdict."""

import html
import re
import shlex
import sys
from pathlib import Path

import pytest

from tests.helpers import study_frame
from tests.verdict.cases import limma


@pytest.fixture
def planned(seqe):
    study_frame(300).to_csv("t.csv", index=False)
    seqe("analyze", "t.csv", "--save-plan", "p.json")
    study_frame(400).to_csv("t.csv", index=False)
    Path("ids.txt").write_text("g1\n")
    Path("link.json").symlink_to("p.json")
    Path("twin.csv").hardlink_to("t.csv")


def contents():
    return {file.name: file.read_bytes() for file in Path().iterdir()}


@pytest.mark.parametrize(
    "command",
    [
        "analyze t.csv --plan p.json --out p.json",
        "analyze t.csv --plan p.json --report ./p.json",
        "analyze t.csv --plan link.json --out p.json",
        "analyze t.csv --plan p.json --save-plan p.json --alpha 0.2",
        "analyze t.csv --out twin.csv",
        "analyze t.csv --out new.csv --save-plan new.csv",
        "explore t.csv --plan p.json --out p.json",
        "explore t.csv --ids-file ids.txt --out ids.txt",
    ],
)
def test_an_output_that_would_replace_something_is_refused(seqe, planned, command):
    before = contents()
    run = seqe(*command.split())
    assert (run.status, contents()) == (2, before)
    assert "Choose another name" in run.err


def test_standard_input_is_not_replaced(seqe, planned, monkeypatch):
    before = contents()
    with Path("t.csv").open() as file:
        monkeypatch.setattr(sys, "stdin", file)
        assert (seqe("analyze", "-", "--out", "t.csv").status, contents()) == (2, before)


def test_a_plan_that_is_continued_may_be_saved_over(seqe, planned):
    assert seqe("analyze", "t.csv", "--plan", "p.json", "--save-plan", "p.json").status == 0
    assert seqe("t.csv", "--plan", "p.json", "--json").json["plan"]["n_earlier"] == 400


def storey_top_list():
    top = limma().nsmallest(100, "P.Value")
    return top.assign(**{"adj.P.Val": 0.7771 * top["adj.P.Val"]})


@pytest.mark.parametrize(
    ("frame", "flags", "verdict"),
    [
        (study_frame(400), "--plan p.json --alpha 0.2", "void"),
        (study_frame(400).drop(5), "--plan p.json", "conditional"),
        (
            study_frame(400).rename(columns={"pvalue": "x7"}).drop(columns="effect"),
            "",
            "conditional",
        ),
        (storey_top_list(), "--auto", "conditional"),
    ],
    ids=["changed setting", "changed history", "guessed column", "least total"],
)
def test_the_reports_command_reproduces_the_verdict(seqe, planned, frame, flags, verdict):
    frame.to_csv("t.csv", index=False)
    first = seqe("analyze", "t.csv", *flags.split(), "--report", "r.html", "--json").json
    page = html.unescape(Path("r.html").read_text(encoding="utf-8"))
    command = re.search('<pre id="command">(.*)</pre>', page)[1]
    assert first["verdict"] == verdict
    assert seqe(*shlex.split(command)[1:], "--json").json == first
    assert (Path("p.json").read_text() in page) == ("--plan" in flags)
