"""Asks for the report's title and notes, and offers its download."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from threading import Event

import streamlit as st

from seqe_core.explore import Answer
from seqe_core.present.report import DEFAULT_TITLE, render_report
from seqe_core.study import Study
from seqe_core.ui.widgets import download_button

_LONGEST_WAIT_SECONDS = 5


@dataclass
class _Draft:
    title: str = ""
    notes: str = ""
    clicked: Event = field(default_factory=Event)


# A whole run after typing would replace the download, and a click just then would miss it.
@st.fragment
def _text_fields(draft: _Draft) -> None:
    draft.title = st.text_input(
        "Title",
        placeholder=DEFAULT_TITLE,
        help="The report's heading.",
        key="report-title",
        persist_state="session",
    )
    draft.notes = st.text_area(
        "Your notes",
        help="Shown as plain text below the claim.",
        key="report-notes",
        persist_state="session",
    )


def report_form(study: Study, answers: Sequence[Answer]) -> None:
    draft: _Draft = st.session_state.setdefault("report-draft", _Draft())
    _text_fields(draft)

    def on_click() -> None:
        draft.title, draft.notes = (
            st.session_state["report-title"],
            st.session_state["report-notes"],
        )
        draft.clicked.set()

    def make() -> str:
        # The download request can overtake text that was typed just before the click.
        draft.clicked.wait(_LONGEST_WAIT_SECONDS)
        draft.clicked.clear()
        return render_report(study, answers, title=draft.title, notes=draft.notes)

    download_button(
        "Download the report", make, "report.html", "text/html", type="primary", on_click=on_click
    )
