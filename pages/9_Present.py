"""The Present page: it shows the answer and its chart, large, and no controls."""

import streamlit as st

from seqe_core.present.charts.backdrop import backdrop_of
from seqe_core.present.charts.export import inline_spec
from seqe_core.present.charts.main import main_chart
from seqe_core.present.charts.style import enlarged
from seqe_core.present.markdown import literal
from seqe_core.present.statement import statement_of
from seqe_core.ui import frame, statement_view
from seqe_core.ui.study_page import start_study_page

workspace, study = start_study_page(frame.PRESENT)
statement = statement_of(study)
frame.hide_controls()

with st.container(key="presentation", gap="xsmall"):
    statement_view.show_headline(statement, large=True)
    if statement.step and statement.step.is_other_analysis:
        st.markdown(literal(statement.step.text))
statement_view.show_what_was_read(statement, study)
spec = enlarged(inline_spec(main_chart(study, backdrop_of(study))))
st.vega_lite_chart(spec, width="stretch", alt="The main chart of this study")
frame.page_link(frame.ANALYZE, "Back to Analyze", ":material/arrow_back:")
