"""The ways to pick a set of hypotheses. Each returns the set, or None while there is none."""

from collections.abc import Callable

import streamlit as st

from seqe_core.explore import Explorer
from seqe_core.present import sentences, tables
from seqe_core.present.charts.backdrop import backdrop_of
from seqe_core.present.charts.bounds import position_title
from seqe_core.present.charts.evidence import BRUSH, EvidenceAxis, brush_chart, brushed_set
from seqe_core.present.csv_export import csv_bytes
from seqe_core.sets import HypothesisSet
from seqe_core.stats.methods import METHODS
from seqe_core.stream import MAX_ROWS
from seqe_core.study import Study
from seqe_core.ui.session.workspace import Workspace
from seqe_core.ui.widgets import choices, csv_button, show_table

Picker = Callable[[Workspace, Study, Explorer], HypothesisSet | None]
_NARROW = 260


def _brush(workspace: Workspace, study: Study, explorer: Explorer) -> HypothesisSet | None:
    others = [name for name in workspace.numeric_columns() if name != study.reading.options.column]
    column = (
        st.selectbox(
            "Horizontal axis",
            help="Choose an effect size for a volcano plot.",
            key="brush-column",
            width=_NARROW,
            **choices({"": position_title(study.result)} | {name: name for name in others}),
        )
        or None
    )
    axis = EvidenceAxis(study.result.stream)
    numbers = None if column is None else explorer.numbers(column)
    chart = brush_chart(study.result, axis, backdrop_of(study), column, numbers)
    # A box must not outlive the chart that it was drawn on.
    key = f"brush-{hash((study.result, column))}"
    event = st.altair_chart(chart, on_select="rerun", key=key, alt="Each test's evidence")
    box = event["selection"].get(BRUSH) or {}
    return brushed_set(box, axis, column) if "x" in box and "y" in box else None


def _cutoff(workspace: Workspace, study: Study, explorer: Explorer) -> HypothesisSet:
    stream = study.result.stream
    cutoff = st.number_input(
        f"{stream.value_label.capitalize()} {'up to' if stream.kind == 'p' else 'from'}",
        min_value=0.0,
        value={"p": 0.001, "e": 20.0, "knockoff": 1.0}[stream.kind],
        step=0.001 if stream.kind == "p" else 1.0,
        format="%g",
        help="Try as many cut-offs as you like: the bounds allow for that.",
        key=f"cutoff-{stream.kind}",
        persist_state="session",
        width=_NARROW,
    )
    return HypothesisSet(values=explorer.beyond(cutoff))


def _top(workspace: Workspace, study: Study, explorer: Explorer) -> HypothesisSet:
    k = st.number_input(
        "How many of the strongest results",
        min_value=1,
        max_value=MAX_ROWS,
        value=500,
        step=50,
        help="The tests with the strongest evidence; ties go to the earlier test.",
        key="top-k",
        persist_state="session",
        width=_NARROW,
    )
    return HypothesisSet(top=k)


def _bh(workspace: Workspace, study: Study, explorer: Explorer) -> HypothesisSet:
    level = sentences.percent(study.result.settings.fdr_level)
    st.markdown(
        f"What Benjamini–Hochberg selects from all tests at a false discovery rate of {level}."
    )
    return HypothesisSet(bh=True)


def _ids(workspace: Workspace, study: Study, explorer: Explorer) -> HypothesisSet | None:
    text = st.text_area(
        "IDs, on separate lines or with commas",
        placeholder=", ".join(study.result.stream.ids(slice(3)).to_pylist()),
        help="They are matched exactly against the ID column, which is chosen in the sidebar.",
        key="pasted-ids",
        persist_state="session",
    )
    return HypothesisSet(ids=explorer.split_ids(text)) if text.strip() else None


def _groups(workspace: Workspace, study: Study, explorer: Explorer) -> HypothesisSet | None:
    options = study.reading.options
    columns = [name for name in study.reading.table.names if name != options.column]
    if not columns:
        st.info("To compare groups, the file needs a second column, such as a centre or a team.")
        return None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        likely = workspace.group_column()
        column = st.selectbox(
            "Group by",
            columns,
            index=columns.index(likely) if likely in columns else None,
            help="A column of categories, such as a centre, a phenotype or a team.",
            key=f"group-column-{hash(study.reading.table)}",
            persist_state="session",
            width=_NARROW,
        )
        discoveries = st.toggle(
            "Discoveries only",
            True,
            help="Bound each group's discoveries, rather than all its tests.",
            key="group-discoveries",
            persist_state="session",
        )
    if column is None:
        return None
    groups = explorer.by_group(column, discoveries_only=discoveries)
    show_table(
        tables.groups_table(groups, study.result, explorer.judgement), "The bound for each group"
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        group = st.selectbox(
            "Look at one group", groups["group"], help="To list or to save it.", width=_NARROW
        )
        csv_button("Groups (CSV)", lambda: csv_bytes([groups]), "groups")
    return HypothesisSet(column=column, equals=group, discoveries=discoveries)


def _stop(workspace: Workspace, study: Study, explorer: Explorer) -> HypothesisSet | None:
    percent = st.number_input(
        "Highest acceptable false share (%)",
        min_value=0.0,
        max_value=100.0,
        value=5.0,
        step=0.5,
        format="%g",
        help="Finds the latest test at which the bound for the discoveries was at most this.",
        key="stop-target",
        persist_state="session",
        width=_NARROW,
    )
    target = round(percent / 100, 12)
    t = explorer.latest_stop(target)
    st.markdown(sentences.stop_sentence(t, target, explorer.judgement))
    return HypothesisSet(discoveries=True, tests=(1, t)) if t else None


def _certified(workspace: Workspace, study: Study, explorer: Explorer) -> HypothesisSet:
    st.markdown(
        "The tests that are strong enough to get a bound of 1 on their own (familywise error "
        "control). Expect far fewer than a set of them can guarantee."
    )
    return HypothesisSet(certified=True)


PICKERS: dict[str, Picker] = {
    "Draw a box": _brush,
    "Cut-off": _cutoff,
    "Top k": _top,
    "BH list": _bh,
    "IDs": _ids,
    "Groups": _groups,
    "When to stop": _stop,
    "Certified": _certified,
}


def offered_pickers(study: Study) -> list[str]:
    needs = {
        "BH list": study.result.stream.kind == "p" and not study.result.path.finished,
        "When to stop": not study.result.path.finished,
        "Certified": METHODS[study.set_method].certifies,
    }
    return [way for way in PICKERS if needs.get(way, True)]
