"""The Report page: it offers the report, plan, link and command to hand to a collaborator."""

from dataclasses import replace

import streamlit as st

from seqe_core.present import tables
from seqe_core.present.manuscript import methods_paragraph
from seqe_core.present.markdown import literal
from seqe_core.present.reproduce import shell_command
from seqe_core.ui import chart_view, frame, result_view, sets_view
from seqe_core.ui.member_lists import all_tests_button
from seqe_core.ui.report_form import report_form
from seqe_core.ui.session.current import share_link
from seqe_core.ui.study_page import start_study_page
from seqe_core.ui.widgets import download_button, show_table

_PLAN_OF_A_STREAM = (
    "Still testing? The plan keeps your settings, your saved sets and a fingerprint of the rows so "
    "far.\n\nWhen the file has grown, upload both (**Continue a saved plan** in the sidebar) to "
    "confirm that the earlier rows are unchanged and to see what is new."
)
_PLAN_OF_A_TABLE = (
    "The plan keeps your settings, your saved sets and a fingerprint of the table.\n\nTo repeat "
    "this analysis, upload both (**Continue a saved plan** in the sidebar)."
)

workspace, study = start_study_page(frame.REPORT)

st.header("Hand the result to a collaborator", anchor=False)
result_view.show_claim(study, workspace, large=False)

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
    st.markdown(_PLAN_OF_A_TABLE if study.path.finished else _PLAN_OF_A_STREAM)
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
chart_view.show_main_chart(study, workspace)
all_tests_button(study)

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
