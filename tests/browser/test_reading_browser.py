"""Files that are easily misread, in Chromium: each question is one click from its answer."""

import json

import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.browser import settle, upload, visit
from tests.browser.test_browser import browser, download, main, new_page, press, server
from tests.io.columns.test_misread import FOLDER, READINGS

__all__ = ["browser", "new_page", "server"]

ANSWERS = {
    "ln_under_plain_name.tsv": "They are natural logs, ln p",
    "significance_is_one_minus_p.csv": "They are 1 − p",
    "z_scores_only.csv": "They are z-scores",
    "matrix.csv": "Analyse all columns",
}


def show(page, file):
    upload(page, file)
    settle(page)


def choose(page, key, option):
    page.locator(f".st-key-{key} input").click()
    page.get_by_role("option", name=option, exact=True).click()
    settle(page)


def analysed(page, file, folder):
    expect(main(page)).to_contain_text(file.name)
    return pd.read_csv(download(page, "All tests", folder / "all.csv"))["pvalue"]


def test_the_right_values(server, new_page, tmp_path):
    page = new_page()
    visit(page, server.url)
    page.get_by_text("Columns and order").click()
    for name, (n, total) in {name: (n, total) for name, _, n, total, _ in READINGS}.items():
        show(page, FOLDER / name)
        if name in ANSWERS:
            expect(main(page)).to_contain_text("cannot be analysed yet")
            expect(main(page)).not_to_contain_text("(--")
            press(page, ANSWERS[name])
        elif name == "log_base_unstated.csv":
            expect(main(page)).to_contain_text("The base of the logarithms is not stated")
            choose(page, "read-kind", "−ln p-values")
        values = analysed(page, FOLDER / name, tmp_path)
        assert (len(values), values.sum()) == (n, pytest.approx(total, abs=1e-4)), name
        expect(page.locator(".st-key-read-all_columns")).to_have_count(int(name == "matrix.csv"))


def test_refusals(server, new_page):
    page = new_page()
    visit(page, server.url)
    for name, words in {
        "posterior_probabilities.csv": "no name says p-value",
        "empty_p_beside_check_p.csv": '"pValue" is empty',
        "uncomputed_formulas.xlsx": "100 formulas without a saved value",
        "cut_short.bgz": "end marker is missing",
    }.items():
        show(page, FOLDER / name)
        expect(main(page)).to_contain_text(words)
        for button in ("Skip such rows", "Analyse all columns"):
            expect(page.get_by_role("button", name=button)).to_have_count(0)


def test_orders(server, new_page, tmp_path):
    page = new_page()
    visit(page, server.url)
    page.get_by_text("Columns and order").click()
    for name, column in {
        "ordered_months.parquet": "when",
        "durations.xlsx": "elapsed",
        "merged_order_cells.xlsx": "batch",
    }.items():
        show(page, FOLDER / name)
        choose(page, "read-order_by", f"By {column}")
        expect(main(page)).to_contain_text(f'ascending order of "{column}"')
        rows = pd.read_csv(download(page, "All tests", tmp_path / "all.csv"))["row"]
        assert rows.tolist() == list(range(1, 301))


def test_the_real_files(server, new_page, shared, tmp_path):
    page = new_page()
    visit(page, server.url)
    for expected in json.loads((shared / "files" / "expected.json").read_text(encoding="utf-8")):
        show(page, file := shared / "files" / expected["file"])
        expect(main(page)).to_contain_text(file.name)
        if expected["other_raw_p_columns"]:
            page.locator(".st-key-rival-column").get_by_text(
                expected["p_column"], exact=True
            ).click()
            settle(page)
        values = analysed(page, file, tmp_path)
        assert len(values) == expected["n_valid"], file.name
        assert values.sum() == pytest.approx(expected["sum_p"], rel=1e-9, abs=0)
