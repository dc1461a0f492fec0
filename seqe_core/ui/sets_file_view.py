"""Takes a GMT file on the Explore page, and shows the bound for each of its sets."""

import streamlit as st

from seqe_core.explore import Explorer
from seqe_core.present.csv_export import csv_bytes
from seqe_core.present.markdown import literal
from seqe_core.present.sets_file import sets_file_sentence, sets_file_table
from seqe_core.sets import HypothesisSet
from seqe_core.sets.gmt import SetsFile, read_gmt
from seqe_core.study import Study
from seqe_core.ui.session.workspace import Workspace
from seqe_core.ui.widgets import csv_button, new_upload, show_table

_KEY = "sets-file"
_MOST_OFFERED = 1000


def pick_from_file(workspace: Workspace, study: Study, explorer: Explorer) -> HypothesisSet | None:
    """Bound all the sets of an uploaded file, and return the one that the user looks at."""
    upload = new_upload(
        "A GMT file of sets, such as pathways",
        key="sets-upload",
        max_upload_size=100,
        help="One set on each line: its name, a description and its IDs, separated by tabs. The "
        "sets may overlap.",
    )
    if upload:
        st.session_state.pop(_KEY, None)
        st.session_state[_KEY] = read_gmt(*upload)
    sets: SetsFile | None = st.session_state.get(_KEY)
    if sets is None:
        return None
    discoveries = st.toggle(
        "Discoveries only",
        help="Bound each set's discoveries, rather than all its tests.",
        key="sets-discoveries",
        persist_state="session",
    )
    bounds = explorer.by_sets(sets, discoveries_only=discoveries)
    st.markdown(literal(sets_file_sentence(bounds, explorer.judgement)))
    table = sets_file_table(bounds, explorer.judgement)
    show_table(table, "The bound for each set of the file")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(
            "Look at one set",
            table["Set"][:_MOST_OFFERED],
            help="To list or to save it.",
            width=360,
        )
        csv_button("All sets (CSV)", lambda: csv_bytes([bounds.table]), "sets-of-file")
    ids = study.stream.ids(bounds.matching.positions(sets.members[name])).to_pylist()
    return HypothesisSet(ids=list(dict.fromkeys(ids)), discoveries=discoveries)
