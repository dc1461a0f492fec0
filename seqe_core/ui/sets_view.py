"""Answers for sets, and the list of saved ones."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import streamlit as st

from seqe_core.base.text import listed, quoted
from seqe_core.errors import InputError
from seqe_core.explore import Answer, Explorer, usable_explore_methods
from seqe_core.present import sentences, tables
from seqe_core.present.charts.backdrop import backdrop_of
from seqe_core.present.charts.top import top_chart
from seqe_core.present.csv_export import csv_bytes
from seqe_core.present.markdown import literal
from seqe_core.sets import HypothesisSet
from seqe_core.stats.methods import METHODS
from seqe_core.study import Study
from seqe_core.ui.result_view import show_members
from seqe_core.ui.session.workspace import Workspace
from seqe_core.ui.verdict_view import show_strip
from seqe_core.ui.widgets import (
    bind_widget,
    choices,
    csv_button,
    progress_bar,
    show_chart,
    show_error,
    show_table,
)


@contextmanager
def exploring(workspace: Workspace, study: Study) -> Iterator[Explorer]:
    with progress_bar() as progress:
        try:
            explorer = workspace.explorer(study, partial(progress, "Working out the bounds"))
        except InputError as error:
            show_error(error, "The method for sets has no guarantee here")
            st.button(
                "Use the default", on_click=partial(setattr, workspace, "explore_method", None)
            )
            st.stop()
        yield explorer


def method_control(workspace: Workspace, study: Study) -> None:
    usable = [*usable_explore_methods(study.result), METHODS[study.set_method]]
    bind_widget(
        st.selectbox,
        "Method for all sets",
        study.set_method,
        partial(setattr, workspace, "explore_method"),
        key="explore-method",
        width=260,
        help="Only methods that cover any set are offered; all-round suits most. "
        "Choose before you look: switching to whichever does best voids the guarantee.",
        **choices({method.name: method.label for method in usable}),
    )


def show_answer(answer: Answer, workspace: Workspace, study: Study) -> None:
    result, explorer = study.result, workspace.explorer(study)
    rule = sentences.describe_set(answer.asked, result.stream)
    with st.container(border=True):
        claim = sentences.set_sentence(
            answer.claim, result, answer.judgement, explorer.fallback(answer)
        )
        st.subheader(literal(claim), anchor=False)
        show_strip(explorer.robustness(answer), result, explorer.judgement)
        st.caption(literal(f"The set: {rule}"))
        if answer.unknown_ids:
            st.warning(
                literal(listed(answer.unknown_ids, 200)), title="Not among the analysed tests"
            )
        if not answer.claim.size:
            return
        form = st.form("save-set", clear_on_submit=True, border=False)
        with form, st.container(horizontal=True, vertical_alignment="bottom"):
            explanation = "Saved sets go into the report and the plan."
            name = st.text_input("Name this set", help=explanation, max_chars=80, width=320)
            saved = st.form_submit_button("Save set", type="primary", icon=":material/bookmark:")
        if saved:
            workspace.save_set(replace(answer.asked, name=name.strip()))
            st.toast(
                "Saved. It is listed below, and goes into the report.", icon=":material/check:"
            )
        with st.expander("Its members"):
            show_members(result, answer.positions, "members")
    if answer.asked.top:
        chart = top_chart(explorer, backdrop_of(study), answer.asked.top)
        show_chart(chart, "top-k", "The bound on the false share of the top k tests")


def saved_answers(workspace: Workspace, explorer: Explorer) -> list[Answer]:
    """The answers for those saved sets that apply to these data; the others are reported."""
    answers = []
    for saved in workspace.sets:
        try:
            answers.append(explorer.query(saved))
        except InputError as error:
            st.warning(literal(f"The set {quoted(saved.name)} does not apply here. {error}"))
    return answers


def show_saved_sets(workspace: Workspace, study: Study, explorer: Explorer) -> None:
    st.subheader("Saved sets", anchor=False)
    if not workspace.sets:
        st.caption("None yet. Save sets to compare them here and to put them into the report.")
        return
    table = tables.sets_table(saved_answers(workspace, explorer), study.result)
    if len(table):
        show_table(table, "The saved sets and their bounds")

    def remove(unwanted: HypothesisSet) -> None:
        workspace.sets = tuple(saved for saved in workspace.sets if saved is not unwanted)

    with st.container(horizontal=True):
        csv_button("Saved sets (CSV)", lambda: csv_bytes([table]), "sets")
        with st.popover("Remove a set", icon=":material/delete:"):
            for number, saved in enumerate(workspace.sets):
                label = literal(saved.name) or "Unnamed"
                st.button(label, key=f"remove-{number}", on_click=partial(remove, saved))
