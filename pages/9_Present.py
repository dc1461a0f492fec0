"""The claim, its strip and its chart, large, and nothing else."""

import streamlit as st

from seqe_core.present import sentences
from seqe_core.present.charts.backdrop import backdrop_of
from seqe_core.present.charts.export import inline_spec
from seqe_core.present.charts.main import main_chart
from seqe_core.present.charts.style import enlarged
from seqe_core.present.markdown import literal
from seqe_core.ui import frame
from seqe_core.ui.study_page import start_study_page
from seqe_core.ui.verdict_view import show_strip

workspace, study = start_study_page(frame.PRESENT)
result = study.result
frame.hide_controls()

with st.container(key="presentation"):
    st.header(literal(sentences.headline(result)), anchor=False)
    show_strip(result.robustness, result, result.judgement)
    for sentence in sentences.beyond_the_path(study):
        st.markdown(literal(sentence))
spec = enlarged(inline_spec(main_chart(result, backdrop_of(study))))
st.vega_lite_chart(spec, width="stretch", alt="The bound on the false share")
frame.page_link(frame.ANALYZE, "Back to Analyze", ":material/arrow_back:")
