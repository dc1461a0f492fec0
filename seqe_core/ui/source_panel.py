"""Choosing the data: an upload, pasted text, Zenodo or an example."""

import streamlit as st

from seqe_core.errors import InputError
from seqe_core.io import zenodo
from seqe_core.io.catalogue import examples, known_files
from seqe_core.io.limits import size_label
from seqe_core.io.sources import Source
from seqe_core.present.markdown import literal
from seqe_core.ui.session import fetch
from seqe_core.ui.widgets import bound, choices, new_upload, show_error
from seqe_core.ui.workspace import Workspace


def source_panel(workspace: Workspace) -> InputError | None:
    """Load what the user picks. Returns the error if it could not be read."""
    upload_tab, paste_tab, zenodo_tab, example_tab = st.tabs(
        ["Upload", "Paste", "Zenodo", "Example"]
    )
    with upload_tab:
        chosen = _upload()
    with paste_tab:
        chosen = _paste() or chosen
    with zenodo_tab:
        chosen = _zenodo() or chosen
    failure = None
    if chosen:
        try:
            with st.spinner("Reading…"):
                workspace.load(chosen)
        except InputError as error:
            failure = InputError(f"{chosen.name}: {error}")
    with example_tab:
        _example(workspace)
    return failure


def _upload() -> Source | None:
    upload = new_upload(
        "A table with one row per test",
        key="upload",
        help="CSV, TSV or other text, xlsx or Parquet, also zipped. It needs a column of raw "
        "p-values for all tests, not only the significant ones, in the order they were run.",
    )
    return Source(*upload) if upload else None


def _paste() -> Source | None:
    with st.form("paste", border=False):
        text = st.text_area(
            "P-values, or cells from a spreadsheet",
            placeholder="0.0004\n0.62\n0.013",
            help="One test on each line, in the order they were run.",
            key="pasted",
        )
        submitted = st.form_submit_button("Analyze this text")
    return Source("pasted.txt", text.encode(errors="replace")) if submitted else None


def _zenodo() -> Source | None:
    with st.form("zenodo", border=False):
        reference = st.text_input(
            "Record number, DOI or link",
            str(known_files()["impc"].record),
            help="The record shown at first holds the IMPC data of the paper.",
            key="zenodo-reference",
        )
        submitted = st.form_submit_button("List its files")
    try:
        if submitted:
            st.session_state["zenodo-record"] = None
            with st.spinner("Asking Zenodo…"):
                st.session_state["zenodo-record"] = zenodo.get_record(
                    zenodo.parse_reference(reference)
                )
        if record := st.session_state.get("zenodo-record"):
            st.markdown(f"**{literal(record.title) or 'Untitled'}**")
            st.caption(literal(f"Licence: {record.licence}"))
            labels = {file.key: f"{size_label(file.size)} · {file.key}" for file in record.files}
            key = st.selectbox(
                "File", help="It is checked and cached for use offline.", **choices(labels)
            )
            if st.button("Download and analyze", type="primary"):
                return fetch(f"zenodo:{record.number}/{key}")
    except InputError as error:
        show_error(error)
    return None


def _example(workspace: Workspace) -> None:
    known = {f"example:{name}": example for name, example in examples().items()}
    current = workspace.source.address if workspace.source.address in known else None
    bound(
        st.radio,
        "Synthetic data with known truth",
        current,
        lambda address: workspace.load(fetch(address)),
        key="example",
        index=None,
        help="Simulated, so the charts can show the true share of false discoveries too.",
        **choices({address: example.title for address, example in known.items()}),
    )
    if current:
        st.caption(known[current].description)
