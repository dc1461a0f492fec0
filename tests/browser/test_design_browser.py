"""The table of what a study was taken to be, as a visitor changes it."""

import pandas as pd
from playwright.sync_api import expect

from benchmarks.browser import settle, visit
from seqe_core import analyze_file
from tests.browser.driving import claim, press, send, shows
from tests.helpers import FIXTURES
from tests.io.identify.test_ranking import COUNTS, table_with

FILE = FIXTURES / "ordinary" / "one_gwas_many_traits.csv"


def change(page, row):
    page.locator(".st-key-design").get_by_role("button", name="Change").nth(row).click()
    settle(page)


def test_each_fact_can_be_changed_where_it_is_shown(new_page, server, tmp_path):
    page, table = new_page(), pd.read_csv(FILE)
    visit(page, server.url)
    send(page, tmp_path / "traits.csv", FILE.read_bytes())
    shows(page, claim(analyze_file(table, auto=True)))
    page.get_by_text("Details", exact=False).first.click()
    design = page.locator(".st-key-design")
    expect(design).to_contain_text('The table has standard errors ("se"), and no dates.')
    design.scroll_into_view_if_needed()

    change(page, 4)
    page.get_by_placeholder("Tests in all").fill("5000")
    press(page, "Use this number")
    shows(page, claim(analyze_file(table, auto=True, total_tests=5000)))
    expect(design).to_contain_text("This total was stated.")

    change(page, 1)
    press(page, "More tests will follow")
    shows(page, claim(analyze_file(table, path="lord++", total_tests=5000)))
    expect(design).to_contain_text("ongoing")
    press(page, "Data checks", role="link")
    expect(design).to_contain_text("You said so")


def test_another_reading_can_be_tried_and_left(new_page, server, tmp_path):
    page, table = new_page(), table_with("experiment", "p", *COUNTS)
    own, computed = (claim(analyze_file(table, auto=True, kind=kind)) for kind in (None, "ab"))
    assert own != computed
    visit(page, server.url)
    send(page, tmp_path / "log.csv", table.to_csv(index=False).encode())
    shows(page, own)
    page.get_by_text("Details", exact=False).first.click()
    change(page, 0)
    press(page, "Compute the tests from the A/B numbers")
    shows(page, computed)
    change(page, 0)
    press(page, "Let the file show it")
    shows(page, own)
