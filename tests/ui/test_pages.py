"""The navigation, and the pages that do not depend on the visitor's data."""

import pytest

from seqe_core import analyze
from seqe_core.io.sources.catalogue import known_files
from seqe_core.stats.methods import METHODS
from seqe_core.stats.paths import PATHS
from seqe_core.ui import frame, simulation_panel
from tests.helpers import ROOT, impc_like_frame, slow, study_csv
from tests.ui.driving import (
    chart_spec,
    claim_of,
    click,
    go,
    headline,
    new_app,
    open_page,
    ran,
    text,
    upload,
)

INPUTS = (
    "number_input",
    "selectbox",
    "multiselect",
    "slider",
    "toggle",
    "checkbox",
    "radio",
    "text_input",
    "text_area",
)
SIMULATING = (frame.PLAN, frame.SIMULATIONS)


@pytest.mark.parametrize("page", [slow(p) if p in SIMULATING else p for p in frame.SCRIPTS])
def test_each_page_opens_first_and_explains_its_inputs(page):
    app = open_page(page)
    assert headline(app)
    assert not app.error
    for widget in (widget for kind in INPUTS for widget in getattr(app, kind)):
        assert widget.label
        assert widget.help, widget.label


def test_six_entries_lead_to_every_page():
    assert len(frame.NAVIGATION) <= 6
    reached = [frame.SCRIPTS[page] for pages in frame.NAVIGATION.values() for page in pages]
    files = ["app.py", *(f"pages/{file.name}" for file in (ROOT / "pages").glob("*.py"))]
    assert sorted(reached) == sorted(files)


def test_the_recovery_trial_and_its_settings_stay_with_its_data():
    app = open_page(frame.RECOVERY)
    assert "Of these 5 discoveries, at least 3 are real, with 90% confidence" in text(app)
    assert "Fischer, Bofill Roig and Brannath" in text(app)
    assert "first announced" in text(app)
    assert "Synthetic" not in text(app) + chart_spec(app)
    assert "at least 3 are real" in headline(click(app, "Continue with these data in Analyze"))
    assert upload(app, study_csv(300)).selectbox(key="set-path").value == "lord++"


@pytest.mark.slow
def test_the_impc_study_on_a_synthetic_file_of_its_size(zenodo):
    table, known = impc_like_frame(), known_files()["impc"]
    data = table.to_csv(index=False).encode()
    zenodo.add(known.record, {known.key: data})
    ordered = table.dropna(subset="Sex.P.Val").sort_values("Experimental.Id", kind="stable")
    expected = claim_of(analyze(ordered["Sex.P.Val"], gamma="inverse-square"))

    assert expected in upload(open_page(frame.IMPC), data, "impc-upload").header[1].value
    app = click(open_page(frame.IMPC), "Fetch from Zenodo and draw the figure")
    assert expected in app.header[1].value
    counts = app.dataframe[0].value
    assert counts["Usable p-values"].tolist() == [172_081, 172_581, 172_581]
    assert counts["Match"].tolist() == ["yes", "no", "no"]
    ran(app.selectbox(key="impc-column").set_value("Genotype.Contribution"))
    changed = app.header[1].value
    assert expected not in changed
    click(app, "Continue with these data in Analyze")
    assert app.header[0].value == changed


def test_the_impc_study_offline_offers_a_labelled_stand_in():
    app = click(open_page(frame.IMPC), "Fetch from Zenodo and draw the figure")
    assert "offline" in text(app)
    click(app, "Show the same analysis on a synthetic stream")
    assert "not IMPC data" in text(app)
    assert "Synthetic data" in chart_spec(app)


def test_a_design_of_ones_own_waits_to_be_run():
    app = new_app()
    app.session_state[simulation_panel.RUN_AT_ONCE] = False
    go(app, frame.SIMULATIONS)
    app.number_input(key="sim-trials").set_value(3)
    ran(app.multiselect(key="sim-mu").set_value([3.0]))
    assert not app.dataframe
    click(app, "Run the simulation")
    assert set(app.dataframe[1].value["Signal"]) == {3.0}
    assert "3 trials" in chart_spec(app)


@pytest.mark.slow
def test_simulations_show_what_dependence_does():
    app = open_page(frame.SIMULATIONS)
    ran(app.selectbox(key="sim-dependence").set_value("equicorrelated"))
    assert "Wrong more often" in text(click(app, "Run the simulation"))
    for preset in ("clusters", "inflation"):
        ran(app.selectbox(key="sim-dependence").set_value("independent"))
        ran(app.selectbox(key="sim-preset").set_value(preset))
        assert app.error[0].value.endswith("Monte Carlo error: Admissible online-simple.")
    ran(app.selectbox(key="sim-preset").set_value("hedging-weight"))
    assert app.dataframe[0].value["Method"].tolist() == ["Hedged e-values"]


def test_a_planned_study_starts_with_the_bound_that_the_table_shows():
    app = new_app()
    app.session_state["plan-n"], app.session_state["plan-related"] = 12, "clusters"
    go(app, frame.PLAN)
    shown = app.dataframe[0].value.set_index("Rule")["By the bound"]
    rule = PATHS[app.selectbox[0].value].label
    click(app, "Start this study")
    assert f"{shown[rule]} bound" in text(app)


def test_the_methods_page_lists_everything_and_steps_through_the_guard():
    app = open_page(frame.METHODS)
    assert all(f"`{name}`" in text(app) for name in (*METHODS, *PATHS))
    leading = [method.label for method in METHODS.values() if method.leading]
    assert [fold.label.split("**")[1] for fold in app.expander[: len(leading)]] == [
        f"{label}." for label in leading
    ]
    assert app.dataframe[-1].value["Real, at least (d)"].tolist() == [0, 1, 1, 1, 2]
    assert "makes the product 20. That reaches" in text(ran(app.slider[0].set_value(2)))
