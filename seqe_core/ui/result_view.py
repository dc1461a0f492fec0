"""A result on a page: the claim, its figures, and what stands in its way."""

from functools import partial

import streamlit as st

from seqe_core.analysis import Result
from seqe_core.errors import quoted
from seqe_core.present import sentences, tables
from seqe_core.present.csv_export import csv_bytes, table_parts
from seqe_core.present.markdown import literal
from seqe_core.stats.arrays import Ints
from seqe_core.study import Study
from seqe_core.ui.reading_panel import FIRST_SEED, order_control
from seqe_core.ui.widgets import bound, choices, csv_button, show_notice, show_table
from seqe_core.ui.workspace import Workspace

_MOST_ROWS_SHOWN = 2000


def source_line(study: Study, workspace: Workspace) -> None:
    reading = study.reading
    badge = f":orange-badge[{sentences.SYNTHETIC}] " if study.source.synthetic else ""
    parts = (
        study.source.name,
        f"column {quoted(reading.options.column)}",
        reading.order_label,
        sentences.rows_summary(reading.stream),
    )
    st.caption(badge + literal(" · ".join(parts)))
    if len(rivals := workspace.rival_columns()) > 1 and reading.options.column in rivals:
        bound(
            st.pills,
            "This file has several p-value columns. Analysing:",
            reading.options.column,
            lambda column: workspace.change_options(column=column),
            key="rival-column",
            required=True,
            help="Choose by what the column means, not by which gives the better result.",
            **choices({name: literal(name) for name in rivals}),
        )


def show_warnings(study: Study, workspace: Workspace, *, fold_notes: bool = True) -> None:
    """`fold_notes` puts those that leave the claim standing on one line, which expands."""
    folded = [notice for notice in study.warnings if fold_notes and notice.severity == "note"]
    for notice in study.warnings:
        if notice not in folded:
            show_notice(notice)
        if notice.code == "sorted":
            with st.container(horizontal=True, vertical_alignment="bottom"):
                order_control(workspace, place="remedy")
                shuffle = {"shuffle": FIRST_SEED, "order_by": None, "descending": False}
                st.button("Shuffle the rows", on_click=partial(workspace.change_options, **shuffle))
    if folded:
        titles = " ".join(f"{notice.title}." for notice in folded)
        with st.expander(titles, icon=":material/info:", type="compact"):
            for notice in folded:
                show_notice(notice)


def show_continuation(study: Study) -> None:
    if news := sentences.continuation_sentence(study):
        st.success(news, title="Continuing your plan", icon=":material/history:")


def show_claim(study: Study, workspace: Workspace) -> None:
    result = study.result
    with st.container(gap="xsmall"):
        st.header(sentences.headline(result), anchor=False)
        source_line(study, workspace)
        show_warnings(study, workspace)
    if result.n_discoveries:
        _figures(result)


def _figures(result: Result) -> None:
    flag = "" if result.guaranteed else " (not valid)"
    lead = result.settings.lead
    gain = sentences.admissible_gain(result)
    with st.container(horizontal=True, gap="medium"):
        st.metric("Tests", f"{len(result.stream):,}", width="content")
        st.metric(
            "Discoveries",
            f"{result.n_discoveries:,}",
            help=f"The tests that the rule selected ({result.path.label}). Some may be false.",
            width="content",
        )
        others = [method for method in result.settings.chosen_methods if method is not lead]
        for method in [lead, *others[:2]]:
            claim = result.claim(method.name)
            st.metric(
                f"{method.label}{flag}",
                f"≥ {claim.true_discoveries:,} real",
                f"≤ {sentences.fdp_percent(claim)} false",
                delta_color="blue" if method is lead and result.guaranteed else "gray",
                delta_arrow="off",
                help=method.summary,
                width="content",
            )
        if gain is not None and result.guaranteed:
            st.metric(
                "Admissible gains",
                f"+{gain:,}",
                help="How many more real discoveries admissible online-simple guarantees than "
                "online-simple, from the same data and at the same confidence.",
                width="content",
            )


def explain_no_discoveries(result: Result, workspace: Workspace) -> None:
    reason, remedies = sentences.why_no_discoveries(result)
    st.markdown(literal(reason))
    st.subheader("What could be done", anchor=False)
    st.markdown("\n".join([sentences.REMEDY_CAVEAT, *(f"- {remedy}" for remedy in remedies)]))
    if result.path.controls:
        with st.container(horizontal=True):
            if result.path.name != "saffron":
                st.button(
                    "Try SAFFRON", on_click=partial(workspace.change_settings, path="saffron")
                )
            fixed = partial(workspace.change_settings, path="fixed", threshold=0.05)
            st.button("Try a fixed threshold of 0.05", on_click=fixed)


def stop_control(result: Result, workspace: Workspace) -> int:
    """The test at which the user stops."""
    n = len(result.stream)
    t = min(workspace.stop or n, n)

    def apply(chosen: int) -> None:
        workspace.stop = chosen if chosen < n else None

    if n > 1:
        limits = {"min_value": 1, "max_value": n}
        explanation = "The claim holds at every test at once, so you may stop wherever you like."
        with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
            bound(
                st.slider, "Stop at test", t, apply, key="stop-slider", help=explanation, **limits
            )
            bound(
                st.number_input,
                "Exact test",
                t,
                apply,
                key="stop-number",
                help=explanation,
                width=150,
                **limits,
            )
    claim = result.claim(t=t)
    share = (
        f" At most {sentences.fdp_percent(claim)} are false."
        if claim.true_discoveries and result.guaranteed
        else ""
    )
    st.markdown(f"**{sentences.headline(result, t)}**{share}")
    return t


def show_comparison(result: Result, t: int) -> None:
    st.subheader(f"Methods compared, after test {t:,}", anchor=False)
    table = tables.comparison_table(result, t)
    show_table(table, "Each method's guaranteed true discoveries and FDP bound")
    st.caption(sentences.COMPARISON_CAVEAT)
    csv_button("Comparison (CSV)", lambda: csv_bytes([table]), "comparison")


def show_members(result: Result, positions: Ints, what: str) -> None:
    """The first of some tests in a table, and all of them as a download."""
    show_table(tables.members_table(result, positions[:_MOST_ROWS_SHOWN]), f"The {what}")
    if len(positions) > _MOST_ROWS_SHOWN:
        st.caption(f"The first {_MOST_ROWS_SHOWN:,} of {len(positions):,}. The download has all.")
    with st.container(horizontal=True):
        csv_button(
            f"{what.capitalize()} (CSV)", lambda: csv_bytes([result.table_rows(positions)]), what
        )
        all_tests_button(result)


def all_tests_button(result: Result) -> None:
    csv_button("All tests (CSV)", lambda: csv_bytes(table_parts(result)), "all-tests")
