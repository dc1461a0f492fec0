from unittest.mock import Mock

import pytest
from streamlit.testing.v1 import AppTest

from seqe_core import analyze, analyze_file, pipeline
from seqe_core.io.sources.catalogue import known_files
from seqe_core.stats.methods import METHODS
from seqe_core.stats.paths import PATHS
from seqe_core.ui import frame
from seqe_core.ui.set_pickers import PICKERS
from tests.helpers import FIXTURES, ROOT, impc_like_frame, study_csv, study_frame

STUDY_PAGES = [frame.ANALYZE, frame.CHECKS, frame.EXPLORE, frame.REPORT]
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


def ran(element):
    app = element.run()
    assert not app.exception, app.exception[0].value
    return app


def open_page(page=frame.ANALYZE, **query):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.query_params.update(query)
    return go(app, page)


def go(app, page):
    return ran(app.switch_page(frame.SCRIPTS[page]))


def upload(app, data, key="upload", name="mine.csv"):
    data = data.encode() if isinstance(data, str) else data
    return ran(app.file_uploader(key=key).set_value((name, data, "text/csv")))


def click(app, label):
    return ran(next(button for button in app.button if button.label == label).click())


def headline(app):
    return app.header[0].value


def claim_of(result):
    return f"{result.n_discoveries:,} discoveries, at least {result.claim().true_discoveries:,} "


def text(app):
    shown = (*app.markdown, *app.caption, *app.error, *app.warning, *app.info, *app.success)
    return " ".join(element.value for element in (*shown, *app.subheader)).replace("\\", "")


@pytest.mark.parametrize("page", frame.SCRIPTS)
def test_each_page_opens_first_and_explains_its_inputs(page):
    app = open_page(page)
    assert headline(app)
    assert not app.error
    for widget in (widget for kind in INPUTS for widget in getattr(app, kind)):
        assert widget.label
        assert widget.help, widget.label


def test_the_first_screen_is_a_labelled_example():
    app = open_page()
    assert claim_of(analyze_file("example:knockout-screen").result) in headline(app)
    assert "Synthetic data" in text(app)


def test_upload_settings_and_stop_match_the_reference_and_survive_page_switches(reference):
    app = click(
        upload(open_page(), (FIXTURES / "reference_stream.csv").read_bytes()),
        "Use the paper's settings",
    )
    for page in frame.SCRIPTS:
        go(app, page)
    go(app, frame.ANALYZE)
    bound = reference["lord++:admissible-online-simple"]
    assert f"at least {bound[999]} are real" in headline(app)
    ran(app.number_input(key="stop-number").set_value(400))
    assert f"up to test 400, at least {bound[399]} are real" in text(app)
    assert app.slider(key="stop-slider").value == 400
    assert "Synthetic data" not in text(app).replace("Synthetic data with", "")


def test_every_method_and_path_runs_from_the_page():
    app, values = upload(open_page(), study_csv(300)), study_frame(300)["pvalue"]
    for path in (name for name, path in PATHS.items() if not path.batched):
        ran(app.selectbox(key="set-path").set_value(path))
        assert claim_of(analyze(values, path=path)) in headline(app)
    ran(app.selectbox(key="set-path").set_value("fixed"))
    for name in METHODS:
        app.checkbox(key=f"method-{name}").check()
    ran(app)
    result = analyze(values, path="fixed", methods=list(METHODS))
    shown = dict(app.dataframe[0].value[["Method", "Real, at least"]].to_numpy())
    assert shown == {m.label: result.claim(name).true_discoveries for name, m in METHODS.items()}
    assert "voids the guarantee" in text(app)


def test_confidence_is_not_the_fdr_level():
    app = ran(open_page().number_input(key="set-alpha").set_value(99.0))
    assert claim_of(analyze_file("example:knockout-screen", alpha=0.01).result) in headline(app)
    assert "99% confidence" in headline(app)


def test_refused_settings_offer_a_way_back():
    app = ran(open_page().number_input(key="set-w0").set_value(0.5))
    assert "cannot exceed" in text(app)
    assert "are real" in headline(click(app, "Back to the defaults"))


def test_no_discoveries_is_explained(shared):
    app = upload(open_page(), (shared / "real" / "hedenfalk.csv").read_bytes())
    assert headline(app) == "No discoveries in 3,170 tests."
    for page in STUDY_PAGES[::-1]:
        go(app, page)
    assert "218 tests on the Benjamini–Hochberg list, at least 171 are real" in text(app)
    assert "218 discoveries, at least 181" in headline(click(app, "Analyse as a finished table"))


@pytest.mark.parametrize("data", [b"", b"%PDF-1.4", b"\x1f\x8b\x08", b"just some words"])
def test_a_bad_file_keeps_the_previous_result(data):
    app = upload(open_page(), study_csv(300))
    before = headline(app)
    upload(app, data, name="bad.csv")
    assert headline(app) == before
    assert "bad.csv" in app.error[0].value


def test_questions_about_a_file_are_one_click_from_answered():
    app = upload(
        open_page(), "day,p\n01/02/2024,0.00001\n02/01/2024,oops\n03/01/2024,\n04/01/2024,1"
    )
    assert '"oops" is not a number' in text(app)
    click(app, "Skip such rows")
    assert "skipped 1 row with an invalid value, 1 row with no value" in text(app)
    ran(app.selectbox(key="read-order_by").set_value("day"))
    assert "ambiguous" in text(app)
    click(app, "Day first (3 April)")
    assert app.dataframe[1].value["Test"].tolist() == [2]
    assert go(app, frame.CHECKS).dataframe[1].value["Row"].tolist() == [2, 3]


def test_a_refused_file_is_parsed_once(monkeypatch):
    app = open_page()
    monkeypatch.setattr(pipeline, "extract_stream", spy := Mock(wraps=pipeline.extract_stream))
    ran(upload(app, "p\n0.1\noops"))
    assert '"oops" is not a number' in text(app)
    assert spy.call_count == 1


def test_sorted_rows_withhold_the_claim_until_shuffled():
    app = upload(open_page(), study_frame(400).sort_values("pvalue").to_csv(index=False))
    assert headline(app).startswith("No guarantee")
    assert [button.label for button in app.main.button] == ["Analyse as a finished table"]
    assert "are real" in headline(ran(app.selectbox(key="read-order_by").set_value(" shuffled")))


def test_a_filtered_table_takes_one_answer_which_is_not_kept_for_the_next_file():
    kept = study_frame(1000).nsmallest(300, "pvalue")
    app = upload(open_page(), kept.to_csv(index=False))
    assert headline(click(app, "Analyse as a finished table")).startswith("No guarantee")
    app.number_input(key="remedy-total").set_value(1000)
    expected = analyze(kept["pvalue"], path="bh", total_tests=1000)
    assert claim_of(expected) in headline(click(app, "Analyse as a finished table"))
    assert "stop" not in text(app).lower() + headline(app)
    for page in STUDY_PAGES[::-1]:
        assert not go(app, page).error
    assert headline(upload(app, kept[:250].to_csv(index=False))).startswith("No guarantee")


def test_a_box_lifts_the_condition_on_the_order(shared):
    app = upload(open_page(), (shared / "real" / "impc_categorical_female.csv").read_bytes())
    for page in STUDY_PAGES[:0:-1]:
        assert "If this order was fixed before the results were known" in text(go(app, page))
    assert headline(go(app, frame.ANALYZE)).startswith("If this order was fixed")
    assert "On that condition, at least] **817**" in text(app)
    assert headline(ran(app.main.checkbox[0].check())).startswith("Of these 827")
    assert headline(ran(app.checkbox(key="set-order_fixed").uncheck())).startswith("If this order")


def test_clusters_replace_methods_that_cannot_take_them(shared):
    app = upload(open_page(), (shared / "real" / "asos.csv").read_bytes())
    ran(app.checkbox(key="method-mixture").check())
    assert headline(click(app, 'Treat each "experiment\\_id" as a cluster')).startswith("Of these")
    assert "method-mixture" not in [box.key for box in app.checkbox]
    go(app, frame.EXPLORE)
    for way in PICKERS:
        assert not ran(app.segmented_control(key="picker").set_value(way)).error


def test_allowing_for_dependence_reaches_a_chosen_method_for_sets(shared):
    app = go(upload(open_page(), (shared / "real" / "asos.csv").read_bytes()), frame.EXPLORE)
    ran(app.selectbox(key="explore-method").set_value("hedged"))
    click(app, "Allow for any dependence")
    assert (app.selectbox(key="explore-method").value, len(app.warning)) == ("any-dependence", 0)


def test_explore_opens_with_all_round_and_offers_only_what_its_method_can_do(shared):
    app = go(upload(open_page(), (shared / "real" / "upworthy.csv").read_bytes()), frame.EXPLORE)
    assert "all-round bounds are a statement of their own" in text(app)
    ran(app.segmented_control(key="picker").set_value("BH list"))
    assert "1,640 hypotheses in this set, at least 1,449 are real" in text(app)
    assert "whatever the dependence" in text(app)
    ran(app.segmented_control(key="picker").set_value("Certified"))
    ran(app.selectbox(key="explore-method").set_value("admissible-online-simple"))
    assert "Certified" not in app.segmented_control(key="picker").options
    assert "statement of their own" not in text(app)
    assert "yes" in set(go(app, frame.ANALYZE).dataframe[1].value["Certified"])


def test_rival_columns_are_one_click_away():
    frame_ = study_frame(300).assign(other_p=study_frame(300, seed=2)["pvalue"])
    app = upload(open_page(), frame_.to_csv(index=False))
    ran(app.pills(key="rival-column").set_value("other_p"))
    assert claim_of(analyze(frame_["other_p"])) in headline(app)


@pytest.mark.parametrize(("kind", "column"), [("p", "pvalue"), ("e", "evalue"), ("knockoff", "W")])
def test_each_kind_works_on_each_page_and_picker(kind, column):
    table = study_frame(300).assign(
        evalue=lambda t: 0.5 / t["pvalue"] ** 0.5, W=lambda t: 0.5 - t["pvalue"]
    )
    app = upload(open_page(), table.to_csv(index=False))
    if kind != "p":
        ran(app.selectbox(key="read-kind").set_value(kind))
    assert claim_of(analyze(table[column], kind=kind)) in headline(app)
    for page in (frame.CHECKS, frame.REPORT, frame.EXPLORE):
        go(app, page)
    lacking = {"p": [], "e": ["BH list"], "knockoff": ["BH list", "Certified"]}[kind]
    assert app.segmented_control(key="picker").options == [w for w in PICKERS if w not in lacking]
    for way in app.segmented_control(key="picker").options:
        assert not ran(app.segmented_control(key="picker").set_value(way)).error


def test_pasted_text():
    app = open_page()
    app.text_area(key="pasted").set_value("gene\tp\n" + "a\t1e-9\nb\t0,6\n" * 20)
    assert claim_of(analyze([1e-9, 0.6] * 20)) in headline(click(app, "Analyze this text"))


def test_sets_are_saved_reported_and_removed():
    app = open_page(frame.EXPLORE)
    for way in ("Top k", "Groups"):
        click(ran(app.segmented_control(key="picker").set_value(way)), "Save set")
    rules = ["top 500", 'discoveries, "centre" is "East"']
    assert go(app, frame.REPORT).dataframe[0].value["Rule"].tolist() == rules
    upload(app, "p\n0.1")
    assert '"Set 2" does not apply' in text(app)
    click(go(app, frame.EXPLORE), "Set 1")
    assert [saved.name for saved in app.session_state["workspace"].sets] == ["Set 2"]


@pytest.mark.parametrize("plan_first", [True, False])
def test_a_plan_continues_in_either_order(plan_first):
    steps = [
        ((FIXTURES / "plan_version_1.json").read_bytes(), "plan-upload"),
        ((FIXTURES / "reference_stream.csv").read_bytes(), "upload"),
    ]
    app = open_page()
    for data, key in steps if plan_first else steps[::-1]:
        upload(app, data, key)
    assert app.success[0].value.startswith("400 more tests")
    ran(app.number_input(key="set-alpha").set_value(80.0))
    assert not app.success
    assert headline(app).endswith("the settings differ from the plan.")
    assert click(app, "Go back to the plan's settings").success
    ran(go(app, frame.EXPLORE).selectbox(key="explore-method").set_value("all-round"))
    assert "differ from the plan's: explore_method" in text(app)
    assert click(app, "Go back to the plan's settings").success


def test_a_plan_that_remembers_a_void_is_not_greeted_in_green(tmp_path):
    start = study_frame(12).sort_values("pvalue")
    start.to_csv(tmp_path / "t.csv", index=False)
    app = upload(open_page(), analyze_file(tmp_path / "t.csv").plan().to_json(), "plan-upload")
    upload(app, start.to_csv(index=False) + study_frame(900)[12:].to_csv(index=False, header=False))
    assert not app.success
    assert "888 more tests" in app.error[0].value
    assert headline(app).startswith("No guarantee")


def test_zenodo_and_its_link(zenodo):
    zenodo.add(7, {"t.csv": study_csv(400)})
    app = open_page()
    app.text_input(key="zenodo-reference").set_value("10.5281/zenodo.7")
    assert "cc-by-4.0" in text(click(app, "List its files"))
    ran(click(app, "Download and analyze").number_input(key="set-fdr_level").set_value(0.2))
    assert claim_of(analyze(study_frame(400)["pvalue"], fdr_level=0.2)) in headline(app)
    assert headline(open_page(**app.query_params)) == headline(app)
    assert not upload(app, study_csv(50)).query_params


@pytest.mark.parametrize(
    "query",
    [{"alpha": "7"}, {"source": "example:x"}, {"source": str(ROOT / "data" / "ab-tests.csv")}],
)
def test_a_bad_link_stops_before_any_result(query):
    app = open_page(**query)
    assert app.error
    assert not app.header
    assert "are real" in headline(click(app, "Go on without the invalid parts"))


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
    assert headline(click(app, "Continue with these data in Analyze")) == changed


def test_the_impc_study_offline_offers_a_labelled_stand_in():
    app = click(open_page(frame.IMPC), "Fetch from Zenodo and draw the figure")
    assert "offline" in text(app)
    click(app, "Show the same analysis on a synthetic stream")
    assert "not IMPC data" in text(app)
    assert "Synthetic data" in app.get("vega_lite_chart")[0].proto.spec


def test_simulations_show_what_dependence_does():
    app = open_page(frame.SIMULATIONS)
    ran(app.selectbox(key="sim-dependence").set_value("equicorrelated"))
    assert not app.dataframe
    assert "Wrong more often" in text(click(app, "Run the simulation"))
    for preset in ("clusters", "inflation"):
        ran(app.selectbox(key="sim-dependence").set_value("independent"))
        ran(app.selectbox(key="sim-preset").set_value(preset))
        assert app.error[0].value.endswith("Monte Carlo error: Admissible online-simple.")
    ran(app.selectbox(key="sim-preset").set_value("hedging-weight"))
    assert app.dataframe[0].value["Method"].tolist() == ["Hedged e-values"]


def test_the_methods_page_lists_everything_and_steps_through_the_guard():
    app = open_page(frame.METHODS)
    assert all(f"`{name}`" in text(app) for name in (*METHODS, *PATHS))
    assert app.dataframe[-1].value["Real, at least (d)"].tolist() == [0, 1, 1, 1, 2]
    assert "makes the product 20. That reaches" in text(ran(app.slider[0].set_value(2)))


def test_an_unnamed_column_is_asked_for():
    app = upload(open_page(), "x,y\n0.00001,0.5\n0.3,0.9")
    assert not app.header
    assert "1 discovery" in headline(ran(app.selectbox(key="answer-column").set_value("x")))
