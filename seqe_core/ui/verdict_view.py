"""What stands between a claim and its guarantee on a page: warnings, ways out, and the strip."""

from collections.abc import Mapping
from functools import partial

import streamlit as st

from seqe_core.analysis import Claim, Result
from seqe_core.base.notice import ASKED, Remedy
from seqe_core.base.text import lower_first
from seqe_core.present import assumptions, sentences
from seqe_core.present.markdown import literal
from seqe_core.present.options import OPTIONS
from seqe_core.settings import LARGEST_TOTAL
from seqe_core.study import Study
from seqe_core.ui.session.workspace import Workspace
from seqe_core.ui.widgets import bind_widget, show_notice
from seqe_core.verdict import CONDITIONAL, HOLDS, VOID, Judgement

_CONTINUATION_BOXES = {HOLDS: st.success, CONDITIONAL: st.warning, VOID: st.error}


def show_warnings(
    study: Study,
    workspace: Workspace,
    *,
    fold_notes: bool = True,
    judgement: Judgement | None = None,
) -> None:
    """`fold_notes` puts those that leave the claim standing on one line, which expands."""
    warnings = (judgement or study.result.judgement).warnings
    folded = [
        notice
        for notice in warnings
        if fold_notes and notice.severity == "note" and not notice.remedies
    ]
    for number, notice in enumerate(warnings):
        if notice not in folded:
            show_notice(notice)
        if notice.remedies:
            with st.container(horizontal=True, vertical_alignment="center"):
                for way in notice.remedies:
                    _offer(way, f"remedy-{number}-{way.label}", study, workspace)
    if folded:
        titles = " ".join(f"{notice.title}." for notice in folded)
        with st.expander(literal(titles), icon=":material/info:", type="compact"):
            for notice in folded:
                show_notice(notice)


def _offer(way: Remedy, key: str, study: Study, workspace: Workspace) -> None:
    changes = dict(way.changes)
    if changes.get("total_tests") == ASKED:
        _ask_for_total(way, study, workspace)
    elif changes == {"order_fixed": True}:
        option = OPTIONS["order_fixed"]
        bind_widget(
            st.checkbox,
            option.label,
            False,
            lambda _: workspace.apply(changes),
            key=key,
            help=option.help,
        )
    else:
        st.button(literal(way.label), key=key, on_click=partial(workspace.apply, changes))


def _ask_for_total(way: Remedy, study: Study, workspace: Workspace) -> None:
    option, in_file = OPTIONS["total_tests"], len(study.result.stream)

    def answer() -> None:
        total = st.session_state["remedy-total"]
        if total is None or total < in_file:
            st.toast(f"Enter the number of tests: {in_file:,} or more.", icon=":material/error:")
        else:
            workspace.apply(dict(way.changes) | {"total_tests": total})

    with st.form("total", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.number_input(
            option.label,
            min_value=1,
            max_value=LARGEST_TOTAL,
            value=workspace.settings.total_tests,
            placeholder=f"The file has {in_file + study.result.stream.n_skipped:,} rows",
            help=option.help,
            key="remedy-total",
            width=280,
        )
        st.form_submit_button(way.label, type="primary", on_click=answer)


def show_continuation(study: Study) -> None:
    news = sentences.continuation_sentence(study)
    if news and study.continuation and not study.continuation.n_earlier:
        st.caption(f":material/history: {news}")
    elif news:
        box = _CONTINUATION_BOXES[study.verdict]
        box(news, title="Continuing your plan", icon=":material/history:")


def show_strip(claims: Mapping[str, Claim], result: Result, judgement: Judgement) -> None:
    opening, figures = assumptions.strip_parts(claims, result)
    if figures:
        if assumptions.strip_judgement(judgement).doubts:  # the headline above has them in full
            opening = f"On that condition, {lower_first(opening)}"
        parts = [f"**{count}**\u00a0:gray[{words}]" for count, words in figures]
        st.markdown(
            f":gray[{literal(opening)}] {' :gray[·] '.join(parts)}", help=assumptions.STRIP_REMARK
        )
