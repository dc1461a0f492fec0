"""Shows the main chart of a result, with its switches."""

from enum import StrEnum

import streamlit as st

from seqe_core.present import sentences
from seqe_core.present.charts.backdrop import backdrop_of
from seqe_core.present.charts.bounds import count_chart, fdp_chart
from seqe_core.present.charts.evidence import threshold_chart
from seqe_core.present.charts.main import has_bound_to_draw
from seqe_core.present.charts.top import USUAL_FALSE_SHARE, top_chart
from seqe_core.present.markdown import literal
from seqe_core.study import Study
from seqe_core.ui import frame
from seqe_core.ui.measurements_view import show_shuffles
from seqe_core.ui.member_lists import members_csv
from seqe_core.ui.session.workspace import Workspace
from seqe_core.ui.widgets import download_button, show_chart

_ZOOM_HINT = "Ctrl + scroll to zoom, drag to pan, double-click to reset."


class View(StrEnum):
    FALSE_SHARE = "False share"
    REAL = "Real discoveries"
    THRESHOLDS = "Thresholds"


def show_main_chart(study: Study, workspace: Workspace, *, presentable: bool = False) -> None:
    """Show the chart that suits the study. `presentable` adds a link to the Present page."""
    with st.container(border=True, gap="xsmall"):
        if not has_bound_to_draw(study):
            show_threshold_chart(study)
        elif study.path.finished:
            _longest_list(study, workspace, presentable)
        else:
            show_result_charts(study, workspace.stop, presentable=presentable)


def show_calibration(study: Study) -> None:
    """Show the shuffles behind a calibrated bound, if the claim comes from one."""
    if study.settings.lead.needs_measurements:
        with st.container(border=True, gap="xsmall"):
            show_shuffles(study)


def _present_link() -> None:
    st.space("stretch")
    frame.page_link(frame.PRESENT, icon=":material/slideshow:")


def show_threshold_chart(study: Study) -> None:
    chart = threshold_chart(study, backdrop_of(study))
    show_chart(chart, "thresholds", "Each test's evidence and its threshold", _ZOOM_HINT)


def _longest_list(study: Study, workspace: Workspace, presentable: bool) -> None:
    explorer = workspace.explorer(study, method=study.settings.lead.name)
    chart_place = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        percent = st.number_input(
            "False share to accept (%)",
            min_value=0.0,
            max_value=99.0,
            value=100 * USUAL_FALSE_SHARE,
            step=5.0,
            format="%g",
            help="The bound holds for every length at once, so try as many as you like.",
            key="list-share",
            persist_state="session",
            width=200,
        )
        share = round(percent / 100, 12)
        answer = explorer.longest_list(share)
        if length := answer.claim.size:
            download_button(
                f"Download the top {length:,}",
                lambda: members_csv(study, answer.positions),
                "top-list.csv",
                "text/csv",
                type="primary",
            )
        if presentable:
            _present_link()
    with chart_place:
        chart = top_chart(explorer, backdrop_of(study), length, share)
        if length:
            what = f"the top {length:,}"
            remark = sentences.set_sentence(answer.claim, study, answer.judgement, what=what)
        else:
            remark = f"No list can be guaranteed to be at most {sentences.percent(share)} false."
        alt = "The bound on the false share for each length of the list"
        show_chart(chart, "longest-list", alt, literal(remark))


def show_result_charts(study: Study, stop: int | None = None, *, presentable: bool = False) -> None:
    """Offer the three charts of a stream, and build only the chosen one."""
    with st.container(horizontal=True, vertical_alignment="center"):
        view = st.segmented_control(
            "Chart",
            list(View),
            default=View.FALSE_SHARE,
            required=True,
            label_visibility="collapsed",
            key="chart-view",
            persist_state="session",
        )
        if view == View.FALSE_SHARE:
            by_assumption = study.stream.evidence.is_pvalue and _switch(
                "Each assumption", "Draws the bound for independent tests, and for related ones."
            )
            by_test = _switch("By test number", "Against tests instead of discoveries.")
            log_x = _switch("Log axis", "Spreads out the start of the stream.")
        if presentable:
            _present_link()
    if view == View.FALSE_SHARE:
        chart = fdp_chart(
            study,
            backdrop_of(study),
            by_test=by_test,
            log_x=log_x,
            stop=stop,
            by_assumption=by_assumption,
        )
        show_chart(chart, "fdp-bound", "Each method's bound on the false share", _ZOOM_HINT)
    elif view == View.REAL:
        chart = count_chart(study, backdrop_of(study))
        show_chart(chart, "real-discoveries", "Guaranteed and all discoveries", _ZOOM_HINT)
    else:
        show_threshold_chart(study)


def _switch(label: str, explanation: str) -> bool:
    return st.toggle(label, help=explanation, key=f"chart-{label}", persist_state="session")
