import html
import json
import re
import shlex
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import altair as alt
import numpy as np
import pandas as pd
import pytest

from seqe_core import Claim, ReadOptions, Settings, analyze, analyze_file, simulate
from seqe_core.base.records import field_names
from seqe_core.present import sentences
from seqe_core.present.charts import diagnostics
from seqe_core.present.charts.backdrop import Backdrop, backdrop_of
from seqe_core.present.charts.bounds import count_chart, count_points, fdp_chart, fdp_points
from seqe_core.present.charts.evidence import EvidenceAxis, brush_chart, threshold_chart
from seqe_core.present.charts.export import render_image
from seqe_core.present.charts.simulation import simulation_chart
from seqe_core.present.options import OPTIONS
from seqe_core.present.reproduce import link_parameters, read_link, shell_command
from seqe_core.sets import HypothesisSet
from seqe_core.simulation import PRESETS
from tests.helpers import HOSTILE, pvalues, study_frame

BACKDROP = Backdrop("Synthetic data: a test")


def chart_text(chart):
    # As while Streamlit draws for another visitor: no export may pass its data to that hook.
    alt.data_transformers.register("another visitor", lambda data: pytest.fail("data leaked"))
    with alt.data_transformers.enable("another visitor"):
        svg = render_image(chart, "svg").decode()
    return html.unescape(" ".join(re.findall(r">([^<]+)</t(?:ext|span)>", svg)))


@pytest.mark.parametrize("n", [300, 100_000])
def test_thinned_curves_are_never_better_than_the_bounds(n):
    result = analyze(pvalues(1, n), gamma="inverse-square")
    table = result.table.query("n_discoveries > 0")
    for method in result.settings.chosen_methods:
        fdp, true = table[f"fdp_{method.name}"], table[f"d_{method.name}"]
        for by_test, x in ((True, table["t"]), (False, table["n_discoveries"])):
            points = fdp_points(result, by_test)
            assert len(points) <= 1200
            assert (np.interp(x, points["x"], points[method.label]) >= fdp - 1e-12).all()
            assert points[method.label].iloc[-1] == fdp.iloc[-1]
        points = count_points(result)
        assert (np.interp(table["t"], points["x"], points[method.label]) <= true + 1e-9).all()


@pytest.mark.parametrize(
    ("settings", "label"),
    [
        ({"fdr_level": 0.025}, "LORD++ nominal FDR 2.5%"),
        ({"path": "saffron"}, "SAFFRON nominal FDR 10%"),
        ({"path": "alpha-spending"}, "Alpha-spending nominal FWER 10%"),
        ({"path": "fixed"}, None),
    ],
)
def test_the_nominal_line_follows_the_path(settings, label):
    text = chart_text(fdp_chart(analyze(pvalues(1, 500), **settings), BACKDROP))
    assert label in text if label else "nominal" not in text


def test_a_chart_says_what_its_data_are():
    text = chart_text(fdp_chart((s := analyze_file("example:ab-tests")).result, backdrop_of(s)))
    assert "Synthetic data" in text
    assert "Actual share" in text
    assert "NOT GUARANTEED" in chart_text(fdp_chart(analyze(np.sort(pvalues(1, 99))), BACKDROP))


@pytest.mark.parametrize(
    ("values", "kind"),
    [([0.0], "p"), ([0, 1, 1e-300], "p"), ([0, np.inf, 3], "e"), ([2, -1], "knockoff")],
)
def test_every_chart_draws_extreme_streams(values, kind):
    result = analyze(values, kind=kind)
    charts = [
        fdp_chart,
        count_chart,
        threshold_chart,
        diagnostics.histogram,
        diagnostics.discovery_rate_chart,
    ]
    for make in charts + [diagnostics.qq_chart] * (kind == "p"):
        text = chart_text(make(result, BACKDROP))
        assert BACKDROP.origin in text
        assert "NaN" not in text


@pytest.mark.parametrize("name", PRESETS)
def test_each_preset_draws_its_grid(name):
    design = replace(PRESETS[name].design, trials=2, n=30)
    text = chart_text(
        simulation_chart(simulate(design), design, PRESETS[name].shows_hedging_weight)
    )
    assert (text.count("Signal μ"), text.count("% real effects")) == (3, 3)
    assert "True proportion" in text


@pytest.mark.parametrize(
    ("image_type", "magic"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<svg")]
)
def test_image_types(image_type, magic):
    assert render_image(count_chart(analyze([0.0]), BACKDROP), image_type).startswith(magic)


@pytest.mark.parametrize("name", HOSTILE)
def test_a_column_name_is_only_an_axis_title(name):
    result = analyze(pvalues(1, 30), ids=[name] * 30)
    chart = brush_chart(result, EvidenceAxis(result.stream), BACKDROP, name, np.arange(30.0))
    assert name in chart_text(chart)
    assert render_image(chart, "svg").count(b"<path") > 30


def test_figures_are_never_rounded_in_their_own_favour():
    assert [
        sentences.fdp_percent(Claim(*c)) for c in [(907, 895), (10, 9), (10**6, 10**6 - 1)]
    ] == [
        "1.4%",
        "10%",
        "0.1%",
    ]
    assert [sentences.confidence(alpha) for alpha in (0.1, 0.005, 1e-7)] == [
        "90%",
        "99.5%",
        "99.99999%",
    ]


def test_every_option_has_a_label_and_help():
    assert set(OPTIONS) == {*field_names(Settings), *field_names(ReadOptions)}
    assert all(option.label and option.help for option in OPTIONS.values())


def test_a_link_carries_everything():
    options = ReadOptions(column="a&b=c", order_by="day", descending=True, id_column="")
    settings = Settings(alpha=1 / 3, methods=["mixture", "hedged"], path="lord++", prior_share=0.2)
    link = read_link(link_parameters("zenodo:7/a b.csv", options, settings))
    assert (link.address, link.options, link.settings) == ("zenodo:7/a b.csv", options, settings)
    assert link.problems == ()


@pytest.mark.parametrize(
    "bad",
    [
        {"alpha": ["7"]},
        {"a": ["nan"]},
        {"a": ["x"]},
        {"a": ["1", "2"]},
        {"method": ["x"]},
        {"alhpa": ["0.1"]},
    ],
)
def test_a_bad_link_value_is_reported(bad):
    link = read_link({"fdr-level": ["0.2"]} | bad)
    assert (len(link.problems), link.settings) == (1, Settings(fdr_level=0.2))
    assert next(iter(bad)) in link.problems[0]


@pytest.mark.skipif(sys.platform == "win32", reason="the command is for a POSIX shell")
def test_the_command_reproduces_the_result_and_runs_nothing_else(seqe):
    name, column = "-x; touch pwned.csv", "-$(touch pwned) 'p'"
    study_frame(300).rename(columns={"pvalue": column}).to_csv(name, index=False)
    sets = [HypothesisSet(name=HOSTILE[-1], top=50)]
    study = analyze_file(name, column=column, shuffle=0, alpha=0.2, methods=["hedged"], sets=sets)
    command = f"{shlex.quote(sys.executable)} -m seqe_core{shell_command(study)[4:]} --json"
    printed = json.loads(
        subprocess.run(["sh", "-c", command], capture_output=True, check=True).stdout
    )
    assert printed.pop("sets")[0]["name"] == HOSTILE[-1]
    assert printed == study.summary()
    assert [file.name for file in Path().iterdir()] == [name]


def test_the_report_is_complete_and_escapes_all_text(seqe, zenodo):
    frame = pd.DataFrame({"id": HOSTILE * 20, HOSTILE[0]: pvalues(1, 120, 0.8).round(4)})
    zenodo.add(7, {"<i>.csv": frame.to_csv(index=False).encode()}, title=HOSTILE[1])
    flags = [
        "--title",
        HOSTILE[0],
        "--notes",
        HOSTILE[1],
        "--set",
        json.dumps({"name": HOSTILE[0]}),
    ]
    assert seqe("analyze", "zenodo:7", *flags, "--report", "r.html").status == 0
    page = Path("r.html").read_text(encoding="utf-8")
    for markup in ("<img src=x", "<script>window.hacked", "<i>.csv"):
        assert markup not in page
    text = html.unescape(page.partition("<script")[0])
    sha256 = analyze_file("zenodo:7").source.sha256
    for part in (
        *HOSTILE[:2],
        sha256,
        "10.5281/zenodo.7",
        "Katsevich",
        "(note: rounded)",
        "seqe analyze",
    ):
        assert part in text
    assert not re.search(r"""(src|href)=["']?http""", text)
