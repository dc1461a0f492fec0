"""Starts a page that works on the visitor's data: draws the sidebar, and analyses the study."""

from functools import partial
from typing import NoReturn

import streamlit as st

from seqe_core.base.text import quoted
from seqe_core.errors import InputError
from seqe_core.plan import read_plan
from seqe_core.present.markdown import literal
from seqe_core.study import Study
from seqe_core.ui.frame import start_page
from seqe_core.ui.next_view import show_first_test
from seqe_core.ui.reading_panel import ask_about, reading_panel
from seqe_core.ui.session.current import current_workspace, lost_upload, sync_url
from seqe_core.ui.session.jobs import Cancelled
from seqe_core.ui.session.loading import loader, stage
from seqe_core.ui.session.reconnecting import LOST_UPLOAD, note_upload
from seqe_core.ui.session.workspace import Workspace
from seqe_core.ui.settings_panel import settings_panel
from seqe_core.ui.source_panel import source_panel
from seqe_core.ui.widgets import new_upload, progress_bar, show_error


def start_study_page(page: str) -> tuple[Workspace, Study]:
    """Return the visitor's study. If there is none to show, stop the page with a next step."""
    start_page(page)
    workspace = current_workspace()
    messages = stage()
    with st.sidebar:
        st.subheader("Data", anchor=False)
        failure = source_panel(workspace, messages)
    lost = lost_upload()
    is_own = not (workspace.source.address or workspace.awaits_data)
    note_upload(lost or (workspace.source.name if is_own else None))
    if lost:
        _report_loss(lost, failure)
    with st.sidebar:
        reading_slot = None if workspace.awaits_data else st.expander("Columns and order")
        with st.expander("Continue a saved plan"):
            _plan_panel(workspace)
        if reading_slot:
            with reading_slot:
                reading_panel(workspace)
        st.subheader("Settings", anchor=False)
        settings_panel(workspace)
    sync_url(workspace)
    if failure:
        _report_failure(failure, workspace)
    if workspace.awaits_data:
        loader().shown()
        show_first_test(workspace)
        st.stop()
    study = study_or_stop(workspace)
    loader().shown()
    return workspace, study


def _report_loss(name: str, failure: InputError | None) -> NoReturn:
    st.warning(
        literal(
            f"The server no longer has {quoted(name)}, nor your settings and saved sets. It was "
            "restarted, or this page was disconnected for too long, or memory was short. Upload "
            "the file again to go on."
        ),
        title="Your upload is gone",
        icon=":material/history:",
    )
    if failure:
        show_error(failure, "That could not be read")
    st.button("Show the example instead", on_click=lambda: st.session_state.pop(LOST_UPLOAD, None))
    st.stop()


def _report_failure(failure: InputError, workspace: Workspace) -> None:
    message = InputError(f"{failure} The result below is for {quoted(workspace.source.name)}.")
    if isinstance(failure, Cancelled):
        st.info(literal(str(message)), icon=":material/info:")
    else:
        show_error(message, "That could not be read, so the earlier data are still shown")
    st.button("Dismiss", on_click=loader().dismiss, type="tertiary", icon=":material/close:")


def study_or_stop(workspace: Workspace) -> Study:
    try:
        workspace.reading()
    except InputError as error:
        if workspace.plan:
            st.info(
                "The plan is loaded. Upload the file that it belongs to, or set the plan aside."
            )
        ask_about(error, workspace)
        st.stop()
    try:
        with progress_bar() as progress:
            return workspace.study(progress)
    except InputError as error:
        show_error(error, "These settings have no guarantee")
        st.button("Back to the defaults", on_click=workspace.reset)
        st.stop()


def _plan_panel(workspace: Workspace) -> None:
    refusals: dict[str, str] = st.session_state.setdefault("plan-refusal", {})
    upload = new_upload(
        "A saved plan",
        key="plan-upload",
        max_upload_size=20,
        help="Applies its settings to the data, checks that the earlier rows are unchanged, and "
        "shows what is new. Upload the plan and the longer file in either order.",
    )
    if upload:
        refusals.clear()
        try:
            workspace.follow(read_plan(upload[1]))
        except InputError as error:
            refusals[upload[0]] = str(error)
    if st.session_state.get("plan-upload"):  # for as long as the file's name is up
        for name, reason in refusals.items():
            show_error(InputError(f"{name}: {reason}"))
    if workspace.plan and not workspace.awaits_data:
        st.button("Set the plan aside", on_click=partial(setattr, workspace, "plan", None))
