"""The dashboard in Chromium, as a user drives it."""

import json
import re
import shutil
import subprocess
import sys
import zipfile

import pandas as pd
from playwright.sync_api import expect

from benchmarks.browser import dashboard, enter, settle, upload, visit
from seqe_core import analyze, analyze_file
from seqe_core.stats.methods import METHODS
from seqe_core.stats.paths import PATHS
from tests.browser.driving import (
    choose,
    claim,
    download,
    drag_a_box,
    main,
    press,
    send,
    shows,
    sidebar,
)
from tests.helpers import HOSTILE, ROOT, pvalues, study_csv, study_frame
from tests.ui.driving import gene_table


def test_the_main_job(server, new_page, shared, tmp_path):
    page = new_page()
    visit(page, server.url)
    upload(page, shared / "real" / "impc_categorical_female.csv")
    expect(main(page)).to_contain_text("827 discoveries")
    press(page, "Use the paper's settings")
    expect(main(page)).to_contain_text("then of these 907 discoveries, at least 895 are real")
    expect(main(page)).to_contain_text("Whatever the order, at least")

    chart = page.get_by_test_id("stVegaLiteChart")
    lines = chart.locator(".mark-line.role-mark path")
    expect(lines).to_have_count(3)  # two bounds and the level
    assert lines.last.get_attribute("d").count("L") == 906
    label = chart.get_by_text("LORD++ aims at").first.bounding_box()
    box = chart.bounding_box()
    assert label["x"] + label["width"] <= box["x"] + box["width"] + 1
    page.mouse.move(box["x"] + 400, box["y"] + 200, steps=3)
    expect(page.locator("#vg-tooltip-element")).to_contain_text("Admissible online-simple")
    page.keyboard.down("Control")
    page.mouse.wheel(0, -800)
    page.keyboard.up("Control")
    expect(chart.locator(".role-axis-label").first).not_to_contain_text("800")

    last = pd.read_csv(download(page, "All tests", tmp_path / "all.csv")).iloc[-1]
    assert last[["t", "n_discoveries", "d_online-simple"]].tolist() == [30_000, 907, 781]
    with page.expect_download() as started:
        page.get_by_role("button", name="Discoveries (CSV)").click()
    assert started.value.suggested_filename == "impc_categorical_female-discoveries.csv"
    assert len(pd.read_csv(started.value.path())) == 907
    press(page, "Export")
    assert download(page, "PDF", tmp_path / "chart.pdf").read_bytes().startswith(b"%PDF")


def test_the_pages_own_prompts_lead_to_the_clustered_claim(server, new_page, shared):
    page = new_page()
    visit(page, server.url)
    upload(page, shared / "real" / "asos.csv")
    shows(page, "asos.csv")
    sidebar(page).get_by_text("Discovery rule").click()
    choose(page, "set-path", PATHS["fixed"].label)
    enter(page, "set-threshold", "0.05")
    expect(main(page)).to_contain_text("If the tests are independent, then of these 105")
    press(page, 'Treat each "experiment_id" as a cluster')
    expect(main(page)).to_contain_text("Of these 105 discoveries, at least 55 are real")
    page.get_by_text("Each assumption").click()
    expect(
        page.get_by_test_id("stVegaLiteChart").locator(".mark-line.role-mark path")
    ).to_have_count(4)


def test_from_upload_to_report_and_on_to_a_longer_file(server, new_page, tmp_path):
    page = new_page()
    visit(page, server.url)
    send(page, tmp_path / "first.csv", study_csv(600))
    enter(page, "set-alpha", "95")
    expect(main(page)).to_contain_text("95% confidence")

    press(page, "Explore", "link")
    expect(page.locator(".st-key-set-alpha input")).to_have_value("95")
    drag_a_box(page)
    shows(page, "The set: tests ")
    for name in ("Brushed", "Strongest"):
        expect(main(page)).to_contain_text("in this set, at least")
        settle(page)
        page.get_by_role("textbox", name="Name this set").fill(name)
        press(page, "Save set")
        press(page, "Top k", "radio")

    press(page, "Report", "link")
    page.get_by_text("Title and notes").click()
    page.get_by_role("textbox", name="Title", exact=True).fill("Screen 7")
    page.get_by_role("textbox", name="Your notes").fill("Typed just before the click")
    report = download(page, "Download the report", tmp_path / "report.html")
    plan = download(page, "Download the plan", tmp_path / "plan.json")
    assert [saved["name"] for saved in json.loads(plan.read_text())["sets"]] == [
        "Brushed",
        "Strongest",
    ]

    reader, requested = new_page(offline=True), []
    reader.on("request", lambda request: requested.append(request.url))
    reader.goto(report.as_uri())
    expect(reader.locator("figure svg.marks")).to_have_count(1)
    first = analyze(study_frame(600)["pvalue"], alpha=0.05)
    for part in (claim(first), "Screen 7", "Typed just before the click", "Brushed", "Strongest"):
        expect(reader.locator("body")).to_contain_text(part)
    reader.locator("figure svg.marks").first.hover()
    expect(reader.locator("#vg-tooltip-element")).to_contain_text("After test")
    assert requested == [report.as_uri()]

    later = new_page()
    visit(later, server.url)
    expect(main(later)).to_contain_text("Synthetic data")
    send(later, tmp_path / "longer.csv", study_csv(1012))
    later.get_by_text("Continue a saved plan").click()
    upload(later, plan, "plan-upload")
    more = analyze(study_frame(1012)["pvalue"]).n_discoveries - first.n_discoveries
    expect(main(later)).to_contain_text(
        f"412 more tests, {more} more discoveries; all earlier claims"
    )


def test_plan_a_study_enter_results_leave_and_go_on(server, new_page, tmp_path):
    values = [0.00002, 0.41, 0.0003, 0.35, 0.0002]
    expected = analyze(values, total_tests=40)

    def type_result(page, t):
        expect(main(page).get_by_role("heading", name=f"Test {t}", exact=True)).to_have_count(1)
        settle(page)
        shown = float(re.search(r"p-value is at most (\S+)\. ", main(page).inner_text())[1])
        assert 0.99 < shown / expected.selection.thresholds[t - 1] <= 1
        page.get_by_role("textbox", name="Its result").fill(str(values[t - 1]))
        page.keyboard.press("Enter")

    page = new_page()
    visit(page, f"{server.url}/Plan_a_study")
    enter(page, "plan-n", "40")
    settle(page)
    choose(page, "plan-rule", "LORD++")
    press(page, "Start this study")
    for t in range(1, 5):
        type_result(page, t)
    expect(main(page)).to_contain_text("Test 4 (0.35) was no discovery")
    settle(page)
    file = download(page, "The grown file", tmp_path / "study.csv")
    plan = download(page, "Its plan", tmp_path / "plan.json")

    later = new_page()
    visit(later, server.url)
    upload(later, file)
    expect(main(later)).to_contain_text("study.csv")
    later.get_by_text("Continue a saved plan").click()
    upload(later, plan, "plan-upload")
    expect(main(later)).to_contain_text("0 more tests")
    type_result(later, 5)
    expect(main(later)).to_contain_text("1 more test, 1 more discovery; all earlier claims stand")
    grown = download(later, "The grown file", tmp_path / "grown.csv")
    expect(main(later)).to_contain_text(claim(analyze_file(grown, plan=plan)))


def test_a_gene_table_gives_a_list_and_a_volcano_plot(server, new_page, tmp_path):
    page, genes = new_page(), gene_table()
    visit(page, server.url)
    send(page, tmp_path / "genes.csv", genes.to_csv(index=False).encode())
    shows(page, "Length of the list, strongest tests first")
    saved = pd.read_csv(download(page, "Download the top", tmp_path / "top.csv"))
    assert saved["SYMBOL"].tolist() == genes.nsmallest(len(saved), "P.Value")["SYMBOL"].tolist()

    press(page, "Data checks", "link")
    expect(page.locator(".st-key-current-entry")).to_have_text("Analyze")
    press(page, "Explore", "link")
    shows(page, 'The set: discoveries, "logFC" ≥ 0.')
    # The points are drawn strongest first. This one lies inside the first box.
    rank, gene = next(
        (rank, gene)
        for rank, gene in enumerate(genes.sort_values("P.Value").itertuples())
        if gene.logFC > 0
    )
    page.locator(".mark-symbol.role-mark path").nth(rank).hover(force=True)
    expect(page.locator("#vg-tooltip-element")).to_contain_text(gene.SYMBOL)
    drag_a_box(page)
    shows(page, "The set: p-value")
    main(page).get_by_text("Details").click()
    shows(page, "What the claim assumes")
    shows(page, "The set: p-value")
    page.set_viewport_size({"width": 1200, "height": 860})
    page.wait_for_timeout(1000)  # Streamlit reports a drawn box again after a resize
    settle(page)
    press(page, "Analyze", "link")
    shows(page, "Length of the list")


def test_on_a_phone_no_formula_runs_off_the_edge(server, new_page):
    page = new_page()
    page.set_viewport_size({"width": 390, "height": 844})
    visit(page, f"{server.url}/Methods")
    page.evaluate(
        "document.querySelectorAll('details:not([open]) summary').forEach(s => s.click())"
    )
    formulas = page.locator("[class*=st-key-formula-] p")
    expect(formulas.last).to_be_visible()
    assert formulas.count() == len(METHODS) + len(PATHS) + len(["guarantee", "peeking"])
    too_wide = "all => all.filter(p => p.scrollWidth > p.clientWidth + 2).map(p => p.innerText)"
    assert formulas.evaluate_all(too_wide) == []
    assert page.locator(".katex-error").count() == 0


def test_on_a_phone_the_chart_keeps_its_title_and_its_width(server, new_page):
    page = new_page()
    page.set_viewport_size({"width": 390, "height": 900})
    visit(page, server.url)
    chart = page.get_by_test_id("stVegaLiteChart")
    expect(chart).to_contain_text("LORD++ aims at 10%")
    assert "…" not in chart.inner_text()
    curve = chart.locator(".mark-line.role-mark path").first
    assert curve.bounding_box()["width"] > 0.7 * chart.bounding_box()["width"]


def test_widgets_out_of_sight_do_not_bring_back_old_values(server, new_page, tmp_path):
    page = new_page()
    visit(page, server.url)
    press(page, "Example", "tab")
    for label in (
        "A/B test log",
        "Bounding methods",
        "From the paper",
        "Plain e-values",
        "Discovery rule",
    ):
        sidebar(page).get_by_text(label).locator("visible=true").first.click()
        settle(page)
    enter(page, "set-w0", "0.05")
    expect(page).to_have_url(re.compile("ab-tests.*w0=0.05.*e-values"))
    for label in ("Discovery rule", "Bounding methods", "Upload"):
        sidebar(page).get_by_text(label).first.click()
    send(page, tmp_path / "mine.csv", study_csv(600))
    press(page, "Reset")
    enter(page, "set-alpha", "80")
    expect(main(page)).to_contain_text(claim(analyze(pvalues(1, 600), alpha=0.2)) + ", with 80%")
    settle(page)
    expect(main(page)).not_to_contain_text("Plain e-values")


def test_five_visitors_each_see_their_own_upload(server, new_page, tmp_path):
    pages = [new_page() for _ in range(5)]
    for page in pages:
        visit(page, f"{server.url}/?source=example:recovery")
    for seed, page in enumerate(pages):
        (folder := tmp_path / str(seed)).mkdir()
        (folder / "same.csv").write_bytes(study_csv(3000, seed))
        upload(page, folder / "same.csv")
    for seed, page in enumerate(pages):
        expect(main(page)).to_contain_text(claim(analyze(pvalues(seed, 3000))))


def test_users_text_stays_text(server, new_page, tmp_path):
    page = new_page()
    visit(page, server.url)
    press(page, "Zenodo", "tab")
    page.get_by_role("textbox", name="Record number").fill("7")
    press(page, "List its files")
    expect(sidebar(page)).to_contain_text(" ".join(HOSTILE[:4]))
    press(page, "Download and analyze")
    expect(main(page)).to_contain_text("**a** [b].csv")
    live_markup = "[data-testid=stMarkdownContainer] :is(img, a[href*=localhost], .katex, b)"
    assert page.locator(live_markup).count() == 0

    columns = {"id": HOSTILE * 30} | {f"p {name}": pvalues(1, 180) for name in HOSTILE[:5]}
    send(page, tmp_path / "_x_ `y`.csv", pd.DataFrame(columns).to_csv(index=False).encode())
    for name in HOSTILE[:5]:
        expect(main(page)).to_contain_text(name)
    assert page.locator(live_markup).count() == 0
    press(page, HOSTILE[0])
    for name in HOSTILE[:5]:
        expect(page.locator(".st-key-rival-column")).to_contain_text(name)
    expect(main(page)).to_contain_text("_x_ `y`.csv")
    assert page.locator(live_markup).count() == 0

    press(page, "Report", "link")
    page.get_by_text("Title and notes").click()
    page.get_by_role("textbox", name="Title", exact=True).fill(HOSTILE[0])
    page.get_by_role("textbox", name="Your notes").fill(HOSTILE[1])
    reader = new_page(offline=True)
    reader.goto(download(page, "Download the report", tmp_path / "report.html").as_uri())
    expect(reader.locator("h1")).to_have_text(HOSTILE[0])
    expect(reader.locator(".notes")).to_have_text(HOSTILE[1])
    expect(reader.locator("figure svg.marks")).to_have_count(1)


def test_an_installed_wheel_opens_a_deep_link_on_a_cold_server(browser, new_page, tmp_path):
    source, site, elsewhere = tmp_path / "source", tmp_path / "site", tmp_path / "elsewhere"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".venv", ".git", ".*_cache"))
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel"], cwd=source, check=True
    )
    zipfile.ZipFile(next((source / "dist").glob("*.whl"))).extractall(site)
    elsewhere.mkdir()
    launcher = (
        f"import sys; sys.path.insert(0, {str(site)!r}); import seqe_core.cli as cli; "
        "assert cli.__file__.startswith(sys.path[0]); cli.main()"
    )
    with dashboard([sys.executable, "-c", launcher], elsewhere) as installed:
        page = new_page()
        visit(page, f"{installed.url}/Report?source=example:ab-tests&alpha=0.05&path=saffron")
        expected = claim(analyze_file("example:ab-tests", alpha=0.05, path="saffron").result)
        expect(main(page)).to_contain_text(expected)
        # The default navigation would be showing if the packaged configuration were not read.
        assert page.get_by_test_id("stSidebarNav").count() == 0
        collaborator = new_page()
        page.get_by_text("Title and notes").click()
        visit(collaborator, page.get_by_test_id("stCode").first.inner_text().strip())
        expect(main(collaborator)).to_contain_text(expected)
        visit(collaborator, f"{installed.url}/Case_studies?example=upworthy")
        shows(collaborator, "at least 1,121 are real")
