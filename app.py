"""The Analyze page, and the script to start: `streamlit run app.py`."""

import streamlit as st

from seqe_core.present import sentences, tables
from seqe_core.present.markdown import literal
from seqe_core.ui import chart_view, frame, result_view
from seqe_core.ui.study_page import start_study_page

workspace, study = start_study_page(frame.ANALYZE)
result = study.result

result_view.show_claim(study, workspace)

if not result.n_discoveries:
    result_view.explain_no_discoveries(result, workspace)
    chart_view.show_threshold_chart(study)
    result_view.all_tests_button(result)
    st.stop()

chart_view.show_result_charts(study, None if result.path.finished else workspace.stop)
st.caption(literal(sentences.headline_context(result)))

t, heading = len(result.stream), "Discoveries"
if not result.path.finished:
    st.subheader("Stop earlier", anchor=False)
    t = result_view.stop_control(result, workspace)
    heading = f"Discoveries up to test {t:,}"

result_view.show_comparison(result, t)

st.subheader(heading, anchor=False)
certifier = study.certifier
st.caption(literal(sentences.certified_remark(certifier)))
found = tables.discovery_positions(result, t)
result_view.show_members(result, found, "discoveries", certifier.certified if certifier else None)
