"""Everything to hand to a collaborator: report, plan, link and command."""

from dataclasses import replace

import streamlit as st

from seqe_core.present import sentences, tables
from seqe_core.present.manuscript import methods_paragraph
from seqe_core.present.markdown import literal
from seqe_core.present.reproduce import shell_command
from seqe_core.ui import chart_view, frame, result_view, sets_view
from seqe_core.ui.report_form import report_form
from seqe_core.ui.session.current import share_link
from seqe_core.ui.study_page import start_study_page
from seqe_core.ui.verdict_view import show_strip
from seqe_core.ui.widgets import download_button, show_table

workspace, study = start_study_page(frame.REPORT)

with st.container(gap="xsmall"):
    st.header("Hand the result to a collaborator", anchor=False)
    result_view.source_line(study, workspace)
    st.markdown(f"**{literal(sentences.headline(study.result))}**")
    show_strip(study.result.robustness, study.result, study.result.judgement)
    result_view.show_warnings(study, workspace)

answers = []
if study.sets:
    with sets_view.exploring(workspace, study) as explorer:
        answers = sets_view.saved_answers(workspace, explorer)
reported = replace(study, sets=tuple(answer.asked for answer in answers))

left, right = st.columns([3, 2])
with left, st.container(border=True, height="stretch"):
    st.subheader("Report", anchor=False)
    st.caption(
        "One HTML file that opens offline and prints well: claim, charts, saved sets, warnings, "
        "a methods paragraph and provenance."
    )
    report_form(reported, answers)
with right, st.container(border=True, height="stretch"):
    st.subheader("Analysis plan", anchor=False)
    st.markdown(
        "Still testing? The plan keeps your settings, your saved sets and a fingerprint of the "
        "rows so far.\n\nWhen the file has grown, upload both (**Continue a saved plan** in the "
        "sidebar) to confirm that the earlier rows are unchanged and to see what is new."
    )
    download_button(
        "Download the plan", lambda: reported.plan().to_json(), "plan.json", "application/json"
    )

st.subheader("Saved sets", anchor=False)
if answers:
    show_table(tables.sets_table(answers, study.result), "The saved sets and their bounds")
else:
    frame.page_link(
        frame.EXPLORE, "None yet. Save some on the Explore page.", ":material/arrow_forward:"
    )

st.subheader("Charts and tables", anchor=False)
if study.result.n_discoveries:
    chart_view.show_result_charts(study)
result_view.all_tests_button(study.result)

st.subheader("Link", anchor=False)
if link := share_link(workspace):
    st.code(link, language=None, wrap_lines=True)
    st.caption("Opens these data with these settings, for anyone who can reach this server.")
else:
    st.caption("Only Zenodo files and examples have links. Your upload stays in your own session.")

st.subheader("Methods paragraph", anchor=False)
paragraph, references = methods_paragraph(reported)
st.markdown(literal(paragraph))
st.caption("\n".join(f"- {literal(reference)}" for reference in references))

st.subheader("The command that reproduces it", anchor=False)
st.code(shell_command(reported), language=None, wrap_lines=True)
