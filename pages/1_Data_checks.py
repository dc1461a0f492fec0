"""The Data checks page: it shows every notice, and how the file was read."""

from functools import partial

import streamlit as st

from seqe_core.present import sentences, tables
from seqe_core.present.charts import diagnostics
from seqe_core.present.charts.backdrop import backdrop_of
from seqe_core.present.csv_export import csv_bytes
from seqe_core.present.details import account_of
from seqe_core.present.markdown import literal
from seqe_core.present.statement import statement_of
from seqe_core.ui import frame, result_view, statement_view
from seqe_core.ui.figures import show_chart
from seqe_core.ui.study_page import start_study_page
from seqe_core.ui.widgets import csv_button

PREVIEW_ROWS = 100

workspace, study = start_study_page(frame.CHECKS)
result, reading, backdrop = study.result, study.reading, backdrop_of(study)

statement = statement_of(study)

st.header("Does the guarantee apply to these data?", anchor=False)
with st.container(gap="xsmall"):
    st.markdown(f"**{literal(sentences.headline(study))}**")
    if not study.judgement.doubts:  # or else the warning below is the basis
        st.markdown(literal(statement.basis))
    result_view.source_line(study, workspace)
if not study.judgement.doubts:
    st.success(
        "They cannot prove that all is well: only you know how the tests were run.",
        title="The checks found nothing that limits the claim",
        icon=":material/check_circle:",
    )
result_view.show_warnings(study, workspace, fold_notes=False)
if not study.n_discoveries:
    result_view.explain_no_discoveries(study, workspace)

statement_view.show_sections(account_of(study), workspace)

chart = partial(show_chart, study_name=study.source.name)
left, right = st.columns(2)
with left:
    chart(diagnostics.histogram(result, backdrop), "histogram", "Histogram of the values")
if result.stream.evidence.is_pvalue:
    with right:
        chart(diagnostics.qq_chart(result, backdrop), "qq-plot", "QQ plot of the p-values")
if result.n_discoveries and not result.path.finished:
    rate = diagnostics.discovery_rate_chart(result, backdrop)
    chart(rate, "discovery-rate", "The share of discoveries along the stream")

st.subheader("The first rows", anchor=False)
st.dataframe(reading.table.preview(slice(PREVIEW_ROWS)), hide_index=True, alt="The first rows")
state = "with what was computed" if result.stream.computation else "as in the file"
st.caption(
    f"{min(PREVIEW_ROWS, reading.table.n_rows):,} of {reading.table.n_rows:,} rows, {state}."
)

if result.stream.n_skipped:
    st.subheader("Skipped rows", anchor=False)
    st.dataframe(tables.skipped_table(reading, PREVIEW_ROWS), hide_index=True, alt="Skipped rows")
    st.caption(f"{result.stream.n_skipped:,} in all. Row 1 is the first row below the header.")
    csv_button(
        "Skipped rows (CSV)",
        lambda: csv_bytes([tables.skipped_table(reading)]),
        "skipped",
        study.source.name,
    )
