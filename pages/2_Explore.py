"""Bounds for any set of hypotheses, chosen after seeing the data."""

import streamlit as st

from seqe_core.errors import InputError
from seqe_core.present import sentences
from seqe_core.ui import frame, result_view, sets_view
from seqe_core.ui.set_pickers import PICKERS
from seqe_core.ui.study_page import start_study_page
from seqe_core.ui.widgets import show_error

workspace, study = start_study_page(frame.EXPLORE)

with st.container(gap="xsmall"):
    st.header("Pick any set of tests, and see how many are real", anchor=False)
    result_view.source_line(study, workspace)
    result_view.show_warnings(study, workspace)

with st.container(horizontal=True, vertical_alignment="bottom"):
    way = st.segmented_control(
        "Pick a set by",
        list(PICKERS),
        default=next(iter(PICKERS)),
        required=True,
        help="You may choose sets by looking at the data. The bounds allow for that.",
        key="picker",
        wrap=True,
        persist_state="session",
    )
    sets_view.method_control(workspace, study)

with sets_view.exploring(workspace, study) as explorer:
    try:
        if asked := PICKERS[way](workspace, study, explorer):
            sets_view.show_answer(explorer.query(asked), workspace, study)
    except InputError as error:
        show_error(error)
    st.caption(sentences.shared_confidence(study))

    with st.expander(
        "Why do small sets often get 0, and which method suits exploring?", icon=":material/help:"
    ):
        st.markdown(
            "The freedom to pick any set has a price. A set's evidence must outweigh every "
            "unremarkable result before it, in the set or not, before its first member counts as "
            "real. A large set pays that price once and spreads it; a small one, or one late in "
            "the stream, may never cover it. A bound of 0 does not mean that nothing is real.\n\n"
            "**Hedged e-values** are made for exploring: they weigh each result by its strength "
            "and ignore the discovery rule. They suit sets that reach beyond the discoveries, and "
            "certifying single, very strong results. **Admissible online-simple** gives every "
            "discovery about the same weight and other tests none; within the discoveries of a "
            "strict rule such as LORD++ it usually guarantees more. Choose before you look."
        )
    sets_view.show_saved_sets(workspace, study, explorer)
