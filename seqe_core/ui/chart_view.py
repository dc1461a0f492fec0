"""The charts of a result, with their switches."""

import streamlit as st

from seqe_core.present.charts.backdrop import backdrop_of
from seqe_core.present.charts.bounds import count_chart, fdp_chart
from seqe_core.present.charts.evidence import threshold_chart
from seqe_core.study import Study
from seqe_core.ui import frame
from seqe_core.ui.widgets import show_chart

_ZOOM_HINT = "Ctrl + scroll to zoom, drag to pan, double-click to reset."
_FALSE_SHARE, _REAL, _THRESHOLDS = "False share", "Real discoveries", "Thresholds"


def show_threshold_chart(study: Study) -> None:
    chart = threshold_chart(study.result, backdrop_of(study))
    show_chart(chart, "thresholds", "Each test's evidence and its threshold", _ZOOM_HINT)


def show_result_charts(study: Study, stop: int | None = None, *, presentable: bool = False) -> None:
    """Only the chosen chart is built."""
    result = study.result
    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            view = st.segmented_control(
                "Chart",
                (_FALSE_SHARE, _REAL, _THRESHOLDS),
                default=_FALSE_SHARE,
                required=True,
                label_visibility="collapsed",
                key="chart-view",
                persist_state="session",
            )
            if view == _FALSE_SHARE:
                by_assumption = len(result.robustness) > 1 and _switch(
                    "Each assumption", "Draws the figures under the headline as curves."
                )
                by_test = not result.path.finished and _switch(
                    "By test number", "Against tests instead of discoveries."
                )
                log_x = _switch("Log axis", "Spreads out the start of the stream.")
            if presentable:
                st.space("stretch")
                frame.page_link(frame.PRESENT, icon=":material/slideshow:")
        if view == _FALSE_SHARE:
            chart = fdp_chart(
                result,
                backdrop_of(study),
                by_test=by_test,
                log_x=log_x,
                stop=stop,
                by_assumption=by_assumption,
            )
            show_chart(chart, "fdp-bound", "Each method's bound on the false share", _ZOOM_HINT)
        elif view == _REAL:
            chart = count_chart(result, backdrop_of(study))
            show_chart(chart, "real-discoveries", "Guaranteed and all discoveries", _ZOOM_HINT)
        else:
            show_threshold_chart(study)


def _switch(label: str, explanation: str) -> bool:
    return st.toggle(label, help=explanation, key=f"chart-{label}", persist_state="session")
