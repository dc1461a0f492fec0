"""What every page starts with.

With a `pages/` folder, Streamlit runs a deep-linked page without `app.py`. So there is no
central script: each page calls `start_page` itself.
"""

import gc
from contextlib import suppress
from functools import cache

import streamlit as st
from streamlit.errors import StreamlitPageNotFoundError

from seqe_core.ui.session.reconnecting import greet_tab

ANALYZE, CHECKS, EXPLORE, REPORT = "Analyze", "Data checks", "Explore", "Report"
IMPC, SIMULATIONS, METHODS = "IMPC case study", "Simulations", "Methods"
PLAN, RECOVERY, PRESENT = "Plan a study", "RECOVERY trial", "Present"
SCRIPTS = {
    ANALYZE: "app.py",
    CHECKS: "pages/1_Data_checks.py",
    EXPLORE: "pages/2_Explore.py",
    REPORT: "pages/3_Report.py",
    PLAN: "pages/7_Plan_a_study.py",
    RECOVERY: "pages/8_RECOVERY_trial.py",
    IMPC: "pages/4_IMPC_case_study.py",
    SIMULATIONS: "pages/5_Simulations.py",
    METHODS: "pages/6_Methods.py",
    PRESENT: "pages/9_Present.py",
}
_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 1.1rem 3rem 4rem; max-width: 1200px; }
[data-testid="stSidebarHeader"] { height: 2.2rem; margin-bottom: 0; }
@media (min-width: 641px) { [data-testid="stHeader"] { background: none; } }
[data-testid="stHeader"], [data-testid="stToolbar"] { pointer-events: none; }
[data-testid="stHeader"] button { pointer-events: auto; }
.st-key-navigation { border-bottom: 1px solid #80889340; padding: 0 1.5rem .6rem 0; }
[data-testid="stCaptionContainer"] { opacity: .78; }
.st-key-wide-chart svg.marks { max-width: 100%; height: auto; }
div:has(> [class*="st-key-unseen-"]),
div:has(> [class*="st-key-stage-"]):not(:has([data-testid="stProgress"], [data-testid="stAlert"])),
[data-testid="stElementContainer"]:has(.seqe-loading, .seqe-outdated) { display: none; }
/* Streamlit leaves the last run's output up until it is replaced: not so with other data. */
div:has(> [class*="st-key-stage-"] .seqe-loading) ~ div,
[data-testid="stMain"]:has([data-stale="false"] .seqe-outdated) [data-stale="true"] {
  display: none;
}
@media (max-width: 900px) { [data-testid="stMainBlockContainer"] { padding-right: 1rem; } }
@media (max-width: 640px) { [data-testid="stMainBlockContainer"] { padding: 4rem 1rem 3rem; } }
</style>"""
_PRESENTING = """<style>
[data-testid="stSidebar"], [data-testid="stHeader"], [data-testid="stElementToolbar"],
.st-key-navigation { display: none; }
[data-testid="stMainBlockContainer"] { max-width: 1500px; }
.st-key-presentation h2 { font-size: clamp(1.5rem, 3.2vw, 3rem); line-height: 1.2; }
.st-key-presentation p { font-size: clamp(1rem, 1.5vw, 1.5rem); }
</style>"""


def page_link(page: str, label: str | None = None, icon: str | None = None) -> None:
    # A page file that is run on its own has no siblings to link to.
    with suppress(StreamlitPageNotFoundError):
        st.page_link(SCRIPTS[page], label=label or page, icon=icon)


@cache
def _spare_imports_from_collection() -> None:
    # Streamlit collects all garbage after each run, before it has sent the page. Looking through
    # the imported libraries took longer than the run itself.
    gc.collect()
    gc.freeze()


def start_page(page: str) -> None:
    _spare_imports_from_collection()
    st.set_page_config(f"{page} · SeqE", layout="wide")
    st.html(_STYLE)
    greet_tab()
    with st.container(horizontal=True, gap="xsmall", key="navigation"):
        for name in SCRIPTS:
            if name != PRESENT:  # reached from the claim that it shows
                page_link(name)


def hide_controls() -> None:
    st.html(_PRESENTING)
