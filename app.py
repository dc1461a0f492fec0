"""The Analyze page, and the script to start: `streamlit run app.py`."""

import streamlit as st

from seqe_core.present import sentences, tables
from seqe_core.present.markdown import literal
from seqe_core.ui import chart_view, frame, next_view, result_view
from seqe_core.ui.study_page import start_study_page

workspace, study = start_study_page(frame.ANALYZE)
result = study.result

if study.source.synthetic and not workspace.has_typed_results:
    st.caption(
        "**SeqE** tells you how many of your discoveries are real, when you run many tests. "
        "This is an example; your own p-values go in the sidebar."
    )
result_view.show_claim(study, workspace)
if under_way := next_view.is_under_way(workspace):
    next_view.show_next_test(study, workspace)

if not result.n_discoveries:
    if not workspace.has_typed_results:
        result_view.explain_no_discoveries(result, workspace)
    if not under_way:
        next_view.show_next_test(study, workspace)
    chart_view.show_threshold_chart(study)
    result_view.all_tests_button(result)
    st.stop()

chart_view.show_result_charts(
    study, None if result.path.finished else workspace.stop, presentable=True
)
st.caption(literal(sentences.headline_context(result)))
if not under_way:
    next_view.show_next_test(study, workspace)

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
