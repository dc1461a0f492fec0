"""Bounds for any set of hypotheses, chosen after seeing the data."""

import streamlit as st

from seqe_core.errors import InputError
from seqe_core.present import sentences
from seqe_core.present.markdown import literal
from seqe_core.stats.methods import METHODS
from seqe_core.ui import frame, result_view, sets_view
from seqe_core.ui.set_pickers import PICKERS, offered_pickers
from seqe_core.ui.study_page import start_study_page
from seqe_core.ui.widgets import show_error

workspace, study = start_study_page(frame.EXPLORE)

with st.container(gap="xsmall"):
    st.header("Pick any set of tests, and see how many are real", anchor=False)
    result_view.source_line(study, workspace)
    method = METHODS[study.set_method]
    if own := sentences.own_statement(study.result, method):
        st.markdown(own)
    result_view.show_warnings(study, workspace, judgement=study.result.judge([method]))

with st.container(horizontal=True, vertical_alignment="bottom"):
    way = st.segmented_control(
        "Pick a set by",
        offered_pickers(study),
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
        if asked := PICKERS[way].pick(workspace, study, explorer):
            sets_view.show_answer(explorer.query(asked), workspace, study)
    except InputError as error:
        show_error(error)
    st.caption(literal(sentences.shared_confidence(study)))

    with st.expander("Why can a set get 0, and which method suits?", icon=":material/help:"):
        st.markdown(
            "The freedom to pick any set has a price: a set's evidence must outweigh the "
            "unremarkable results around it. A large set pays that price once and spreads it; a "
            "small one needs very strong members. A bound of 0 does not mean that nothing is "
            "real.\n\n**All-round** suits almost any set, from a few top hits to all tests. The "
            "online-simple methods count only the discoveries, each about the same. Choose "
            "before you look."
        )
    sets_view.show_saved_sets(workspace, study, explorer)
