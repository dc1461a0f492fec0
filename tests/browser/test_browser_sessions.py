"""Clicks during slow work, lost connections and visitors who get in each other's way."""

import socket
import sys
import threading
from contextlib import contextmanager, suppress
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from benchmarks.browser import dashboard, enter, free_port, settle, upload, visit
from seqe_core import analyze
from tests.browser.driving import claim, main, press, send, shows, sidebar
from tests.helpers import ROOT, pvalues, study_csv
from tests.mock_zenodo import serve_zenodo

# The dashboard, with reading held up while a file exists, and with hours shortened to moments.
# When an upload's memory is freed, a file of its name appears.
LAUNCHER = """
import os, pathlib, time, weakref
from seqe_core import cli
from seqe_core.ui.session import eviction, workspace

def load(self, source, load=workspace.Workspace.load):
    while pathlib.Path(os.environ["HOLD"]).exists():
        time.sleep(0.02)
    if source.name == "fault.csv":
        raise ZeroDivisionError
    load(self, source)
    weakref.finalize(source, pathlib.Path(os.environ["HOLD"]).with_name(source.name).touch)

def study(self, progress, study=workspace.Workspace.study):
    return 1 / 0 if self.source.name == "late-fault.csv" else study(self, progress)

workspace.Workspace.load, workspace.Workspace.study = load, study
eviction.GRACE_SECONDS, eviction.SWEEP_SECONDS = 0, 0.5
cli.main()
"""


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    with serve_zenodo() as zenodo:
        environment = {
            "SEQE_ZENODO_URL": zenodo.url,
            "SEQE_CACHE_DIR": str(folder / "cache"),
            "SEQE_KEEP_MB": "3",
            "HOLD": str(folder / "hold"),
        }
        with dashboard([sys.executable, "-c", LAUNCHER], ROOT, environment) as server:
            yield SimpleNamespace(url=server.url, zenodo=zenodo, folder=folder)


@contextmanager
def cable(url):
    """The server under another port, through a connection that can be cut."""
    ends, plugged = [], threading.Event()
    plugged.set()

    def close(*sockets):
        for end in sockets:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def carry(source, target):
        with suppress(OSError), source:
            while data := source.recv(2**16):
                target.sendall(data)
        close(target)

    def accept():
        with suppress(OSError):
            while near := listener.accept()[0]:
                if not plugged.is_set():
                    near.close()
                    continue
                far = socket.create_connection(("localhost", urlsplit(url).port))
                ends.extend((near, far))
                for pair in ((near, far), (far, near)):
                    threading.Thread(target=carry, args=pair, daemon=True).start()

    def cut():
        plugged.clear()
        close(*ends)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=accept, daemon=True).start()
        address = f"http://localhost:{listener.getsockname()[1]}"
        yield SimpleNamespace(url=address, cut=cut, mend=plugged.set)
        close(listener, *ends)


def shows_no_result(page):
    expect(main(page)).not_to_contain_text("discoveries", use_inner_text=True)


def expected(n, **settings):
    return claim(analyze(pvalues(1, n), **settings))


def test_a_click_while_an_upload_is_read(site, new_page, tmp_path):
    page = new_page()
    visit(page, site.url)
    (site.folder / "hold").touch()
    try:
        (tmp_path / "mine.csv").write_bytes(study_csv(700))
        upload(page, tmp_path / "mine.csv")
        shows(page, 'Reading "mine.csv"')
        shows_no_result(page)
        enter(page, "set-alpha", "95")
        page.wait_for_timeout(500)
        shows(page, 'Reading "mine.csv"')
        shows_no_result(page)
    finally:
        (site.folder / "hold").unlink()
    shows(page, expected(700, alpha=0.05) + ", with 95%")

    send(page, tmp_path / "fault.csv", study_csv(50))
    shows(page, "fault.csv: This is a fault in seqe (ZeroDivisionError).")
    press(page, "Reset")
    shows(page, expected(700) + ", with 90%")
    shows(page, 'The result below is for "mine.csv".')
    press(page, "Dismiss")
    expect(sidebar(page)).to_contain_text('This file is not in use. The data are "mine.csv".')


def test_a_download_outlasts_the_rate_limit_and_clicks_until_it_is_cancelled(site, new_page):
    site.zenodo.add(7, {"a.csv": study_csv(5000), "b c.csv": study_csv(6000)})
    page = new_page()
    visit(page, site.url)
    press(page, "Zenodo", "tab")
    link = "https://zenodo.org/records/7/files/b%20c.csv?download=1"
    page.get_by_role("textbox", name="Record number").fill(link)
    press(page, "List its files")

    site.zenodo.interruptions = [(429, {"Retry-After": 60})]
    page.get_by_role("button", name="Download and analyze").click()
    shows(page, "Zenodo is limiting requests (HTTP 429); trying again in")
    press(page, "Cancel")
    shows(page, 'b c.csv: It was cancelled. The result below is for "Knockout screen".')

    site.zenodo.flowing.clear()
    page.get_by_role("button", name="Download and analyze").click()
    shows(page, 'Fetching "b c.csv"')
    enter(page, "set-alpha", "95")
    page.get_by_role("link", name="Methods").click()
    settle(page)
    page.get_by_role("link", name="Analyze").click()
    shows(page, 'Fetching "b c.csv"')
    shows_no_result(page)
    site.zenodo.flowing.set()
    shows(page, expected(6000, alpha=0.05))
    assert site.zenodo.starts == [0]


def test_work_is_kept_while_it_fits_and_its_loss_is_told(site, new_page, tmp_path):
    small, large = new_page(), new_page()
    with cable(site.url) as line:
        for page, name, n in ((small, "small.csv", 600), (large, "large.csv", 60_000)):
            visit(page, line.url)
            send(page, tmp_path / name, study_csv(n))
            shows(page, expected(n))
        line.cut()
        for _ in range(300):
            if not (site.folder / "large.csv").exists():
                large.wait_for_timeout(100)
        assert (site.folder / "large.csv").exists()
        line.mend()

        shows(large, 'The server no longer has "large.csv", nor your settings and saved sets.')
        shows_no_result(large)
        press(large, "Show the example instead")
        shows(large, "Synthetic data")
        expect(sidebar(large)).to_contain_text("This file is not in use.")

        expect(small.get_by_test_id("stApp")).to_have_attribute(
            "data-test-connection-state", "CONNECTED"
        )
        settle(small)
        enter(small, "set-alpha", "95")
        shows(small, expected(600, alpha=0.05) + ", with 95%")
        small.reload()
        shows(small, expected(600, alpha=0.05) + ", with 95%")
        visit(small, line.url)
        shows(small, "Synthetic data")


def test_a_restart_is_told(browser, new_page, tmp_path):
    port, page, other = free_port(), new_page(), new_page()
    with dashboard(folder=ROOT, port=port) as server:
        visit(page, server.url)
        send(page, tmp_path / "mine.csv", study_csv(600))
        shows(page, expected(600))
        visit(other, f"{server.url}/Methods")
    with dashboard(folder=ROOT, port=port):
        shows(page, "Your upload is gone")
        shows_no_result(page)
        expect(other.get_by_test_id("stToast")).to_contain_text("no longer had your session")
        page.reload()
        shows(page, "Your upload is gone")
        send(page, tmp_path / "mine.csv", study_csv(600))
        shows(page, expected(600))


def test_a_fault_shows_no_traceback(site, new_page, tmp_path):
    page = new_page()
    visit(page, site.url)
    send(page, tmp_path / "late-fault.csv", study_csv(50))
    shows(page, "This app has encountered an error")
    for detail in ("Traceback", "ZeroDivisionError", ".py"):
        expect(main(page)).not_to_contain_text(detail)
    shows_no_result(page)
    send(page, tmp_path / "mine.csv", study_csv(600))
    shows(page, expected(600))
    settle(page)


def test_leaving_a_simulation_does_not_end_another_visitors(site, new_page):
    leaver, stayer = new_page(), new_page()
    for page in (leaver, stayer):
        visit(page, f"{site.url}/Methods")
    for page in (leaver, stayer):
        page.get_by_role("link", name="Simulations").click()
    shows(leaver, "Simulating")
    leaver.get_by_role("link", name="Methods").click()
    expect(main(stayer)).to_contain_text("How often was a bound wrong?", timeout=120_000)
    settle(leaver)
    leaver.get_by_role("link", name="Simulations").click()
    leaver.get_by_role("button", name="Run the simulation").click()
    expect(main(leaver)).to_contain_text("How often was a bound wrong?", timeout=120_000)
