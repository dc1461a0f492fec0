"""The Analyze page, and the script to start: `streamlit run app.py`."""

import streamlit as st

from seqe_core.present import sentences, tables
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

chart_view.show_result_charts(study, workspace.stop)
st.caption(sentences.headline_context(result))

st.subheader("Stop earlier", anchor=False)
t = result_view.stop_control(result, workspace)

result_view.show_comparison(result, t)

st.subheader(f"Discoveries up to test {t:,}", anchor=False)
st.caption("The claim is about these as a group. It does not say which of them are real.")
result_view.show_members(result, tables.discovery_positions(result, t), "discoveries")
