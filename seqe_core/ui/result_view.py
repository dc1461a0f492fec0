"""A result on a page: the claim, its figures, and what stands in its way."""

from functools import partial

import pandas as pd
import streamlit as st

from seqe_core.analysis import Result
from seqe_core.base.text import quoted
from seqe_core.present import sentences, tables
from seqe_core.present.csv_export import csv_bytes, table_parts
from seqe_core.present.markdown import literal
from seqe_core.stats.arrays import Bools, Ints
from seqe_core.study import Study
from seqe_core.ui import frame
from seqe_core.ui.session.workspace import Workspace
from seqe_core.ui.verdict_view import show_continuation as show_continuation
from seqe_core.ui.verdict_view import show_strip
from seqe_core.ui.verdict_view import show_warnings as show_warnings
from seqe_core.ui.widgets import bind_widget, choices, csv_button, show_table
from seqe_core.verdict import FINISHED_TABLE, HOLDS

_MOST_ROWS_SHOWN = 2000


def source_line(study: Study, workspace: Workspace) -> None:
    reading = study.reading
    badge = f":orange-badge[{sentences.SYNTHETIC}] " if study.source.synthetic else ""
    parts = (
        study.source.name,
        study.column_label,
        study.order_label,
        sentences.rows_summary(reading.stream),
    )
    stream = reading.stream
    related = (
        [f"{stream.relation} column {quoted(stream.relation_column)}"] if stream.relation else []
    )
    total = [f"{n:,} tests in all"] if (n := study.result.settings.total_tests) else []
    st.caption(badge + literal(" · ".join([*parts, *total, *related])))
    frame.page_link(frame.CHECKS, icon=":material/fact_check:")
    if len(rivals := workspace.rival_columns()) > 1 and reading.options.column in rivals:
        bind_widget(
            st.pills,
            "This file has several p-value columns. Analysing:",
            reading.options.column,
            lambda column: workspace.change_options(column=column),
            key="rival-column",
            required=True,
            help="Choose by what the column means, not by which gives the better result.",
            **choices({name: literal(name) for name in rivals}),
        )


def show_claim(study: Study, workspace: Workspace) -> None:
    result = study.result
    with st.container(gap="xsmall"):
        st.header(literal(sentences.headline(result)), anchor=False)
        show_strip(result.robustness, result, result.judgement)
        source_line(study, workspace)
        show_warnings(study, workspace)
    if not workspace.has_typed_results and study.beyond_the_path:
        _beyond_the_path(study, workspace)
    if result.n_discoveries:
        _figures(result)


def _beyond_the_path(study: Study, workspace: Workspace) -> None:
    *claims, small_print = sentences.beyond_the_path(study)
    with st.container(border=True, gap="xsmall"):
        st.subheader("What other sets of these tests show", anchor=False)
        for claim in claims:
            st.markdown(f"**{literal(claim)}**")
        st.caption(literal(small_print))
        is_offered = any(
            ("path", "bh") in way.changes for n in study.warnings for way in n.remedies
        )
        if not study.result.path.finished and not is_offered:
            st.button(
                FINISHED_TABLE,
                on_click=partial(workspace.change_settings, path="bh"),
                help="If no more tests will follow. The Benjamini–Hochberg list then becomes the "
                "discoveries.",
            )


def _figures(result: Result) -> None:
    flag = sentences.VERDICT_FLAGS[result.verdict]
    lead = result.settings.lead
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
                delta_color="blue" if method is lead and not flag else "gray",
                delta_arrow="off",
                help=method.summary,
                width="content",
            )


def explain_no_discoveries(result: Result, workspace: Workspace) -> None:
    reason, remedies = sentences.why_no_discoveries(result)
    st.subheader("Why nothing was discovered", anchor=False)
    st.markdown(literal(reason))
    st.markdown("\n".join([sentences.REMEDY_CAVEAT, *(f"- {remedy}" for remedy in remedies)]))


def stop_control(result: Result, workspace: Workspace) -> int:
    """The test at which the user stops."""
    n = len(result.stream)
    t = min(workspace.stop or n, n)

    def apply(chosen: int) -> None:
        workspace.stop = chosen if chosen < n else None

    if n > 1:
        limits = {"min_value": 1, "max_value": n}
        explanation = "The claim is made for every test at once, so you may stop at any."
        with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
            bind_widget(
                st.slider, "Stop at test", t, apply, key="stop-slider", help=explanation, **limits
            )
            bind_widget(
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
        if claim.true_discoveries and result.verdict == HOLDS
        else ""
    )
    st.markdown(f"**{literal(sentences.headline(result, t))}**{share}")
    return t


def show_comparison(result: Result, t: int) -> None:
    when = "" if result.path.finished else f", after test {t:,}"
    st.subheader(f"Methods compared{when}", anchor=False)
    table = tables.comparison_table(result, t)
    show_table(table, "Each method's guaranteed true discoveries and FDP bound")
    st.caption(sentences.COMPARISON_CAVEAT)
    csv_button("Comparison (CSV)", lambda: csv_bytes([table]), "comparison")


def show_members(
    result: Result, positions: Ints, what: str, certified: Bools | None = None
) -> None:
    """The first of some tests in a table, and all of them as a download."""

    def all_rows() -> pd.DataFrame:
        rows = result.table_rows(positions)
        return (
            rows if certified is None else rows.assign(certified=certified[positions].astype(int))
        )

    show_table(tables.members_table(result, positions[:_MOST_ROWS_SHOWN], certified), f"The {what}")
    if len(positions) > _MOST_ROWS_SHOWN:
        st.caption(f"The first {_MOST_ROWS_SHOWN:,} of {len(positions):,}. The download has all.")
    with st.container(horizontal=True):
        csv_button(f"{what.capitalize()} (CSV)", lambda: csv_bytes([all_rows()]), what)
        all_tests_button(result)


def all_tests_button(result: Result) -> None:
    csv_button("All tests (CSV)", lambda: csv_bytes(table_parts(result)), "all-tests")
