"""The dashboard in Chromium on workload W: waiting times, chart data, and five visitors at once."""

import statistics
import tempfile
import time
from pathlib import Path

import pandas as pd
import psutil
from playwright.sync_api import Browser, Page

from benchmarks.browser import Server, chromium, dashboard, enter, settle, upload, visit
from benchmarks.output import print_table
from benchmarks.workload import synthetic_pvalues, write_pvalues
from seqe_core import analyze

VISITORS, ROUNDS = 5, 8
_SHOWN = """([claim, inChart]) => document.querySelector('h2')?.textContent.includes(claim)
    && document.querySelector('svg.marks')?.textContent.includes(inChart)
    && document.querySelector('svg.marks .mark-line path')"""


def claim(seed: int, alpha: float = 0.1, fdr_level: float = 0.1) -> str:
    pvalues = synthetic_pvalues(seed=seed)
    final = analyze(pvalues, gamma="inverse-square", alpha=alpha, fdr_level=fdr_level).claim()
    return f"{final.size:,} discoveries, at least {final.true_discoveries:,} are real"


def wait_for_result(page: Page, expected: str, in_chart: str) -> None:
    page.wait_for_function(_SHOWN, arg=[expected, in_chart], polling=20, timeout=120_000)


def workload_file(folder: Path, seed: int) -> Path:
    return write_pvalues(folder / f"w{seed}.csv", synthetic_pvalues(seed=seed))


def one_visitor(browser: Browser, server: Server, folder: Path) -> None:
    page, received = browser.new_page(), list[int]()
    page.on("websocket", lambda ws: ws.on("framereceived", lambda data: received.append(len(data))))
    visit(page, f"{server.url}/?gamma=inverse-square")
    rows = []
    for step in range(5):
        file = workload_file(folder, step)
        alpha, level = (11 + step) / 100, (11 + step) / 100
        before = (10 + step) / 100
        percent = 100 - round(100 * alpha)
        for action, expected, in_chart in (
            ("Upload to drawn chart", claim(step, before, before), file.name),
            ("Changed confidence", claim(step, alpha, before), f"{percent}% confidence"),
            ("Changed FDR level", claim(step, alpha, level), f"FDR {round(100 * level)}%"),
        ):
            settle(page)
            received.clear()
            started = time.perf_counter()
            if action.startswith("Upload"):
                upload(page, file)
            elif action.endswith("confidence"):
                enter(page, "set-alpha", str(percent))
            else:
                enter(page, "set-fdr_level", str(level))
            wait_for_result(page, expected, in_chart)
            waited = time.perf_counter() - started
            settle(page)
            rows.append({"In the browser": action, "s": waited, "kB": sum(received) / 1000})
    page.close()
    summary = (
        pd.DataFrame(rows)
        .groupby("In the browser", sort=False)
        .agg(
            **{
                "Median (s)": ("s", statistics.median),
                "Slowest (s)": ("s", "max"),
                "Whole page (kB)": ("kB", "max"),
            }
        )
    )
    print_table(
        summary.round({"Median (s)": 2, "Slowest (s)": 2, "Whole page (kB)": 0}).reset_index()
    )


def five_visitors(browser: Browser, server: Server, folder: Path) -> None:
    pages = [browser.new_page() for _ in range(VISITORS)]
    for page in pages:
        visit(page, f"{server.url}/?gamma=inverse-square")
    memory = []
    for round_ in range(ROUNDS):
        seeds = range(100 + VISITORS * round_, 100 + VISITORS * (round_ + 1))
        for page, seed in zip(pages, seeds, strict=True):
            upload(page, workload_file(folder, seed))
        for page, seed in zip(pages, seeds, strict=True):
            wait_for_result(page, claim(seed), f"w{seed}.csv")
        memory.append(round(psutil.Process(server.pid).memory_info().rss / 1e6))
    print(
        f"{VISITORS} visitors each got their own right result in {ROUNDS} rounds of new uploads. "
        f"Server memory after each round (MB): {', '.join(map(str, memory))}."
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, dashboard() as running, chromium() as launched:
        one_visitor(launched, running, Path(scratch))
        five_visitors(launched, running, Path(scratch))
