"""Two plain questions about the study, each with only the settings that its answer needs."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from seqe_core.errors import InputError
from seqe_core.present.options import OPTIONS
from seqe_core.settings import LARGEST_TOTAL
from seqe_core.stats.dependence import Relation
from seqe_core.stats.methods import DEPENDENT, members
from seqe_core.ui.session.workspace import Workspace
from seqe_core.ui.widgets import bind_widget, choices

_NONE = ""  # no column has this name
_YES, _NO, _IN_GROUPS, _OTHERWISE = "Yes", "No", "In groups", "Otherwise"
_GRID_LABELS = {_NONE: "Not known", "exact": "Exact", "rounded": "Rounded"}
_TIMINGS = {
    _NONE: "Before the next test",
    Relation.BATCH: "In batches",
    Relation.FINISH: "At a stated time",
}


def _control(
    workspace: Workspace, widget: Callable[..., Any], name: str, value: object, **details: Any
) -> None:
    def apply(chosen: object) -> None:
        workspace.apply({name: None if chosen == _NONE else chosen})

    option = OPTIONS[name]
    bind_widget(widget, option.label, value, apply, key=f"set-{name}", help=option.help, **details)


def _question(label: str, answer: str, apply: Callable[[str], object], **details: Any) -> None:
    bind_widget(
        st.segmented_control, label, answer, apply, required=True, width="stretch", **details
    )


def _other_columns(workspace: Workspace) -> list[str]:
    names, value_column = [], workspace.options.column
    with suppress(InputError):  # a column that is missing must stay open to correction
        names = workspace.table().names
        reading = workspace.reading()
        names, value_column = reading.table.names, reading.options.column
    return [name for name in names if name != value_column]


def _column(workspace: Workspace, relation: Relation, none: str = "Choose a column") -> None:
    chosen = getattr(workspace.options, relation.option)
    if names := [*filter(None, [chosen]), *_other_columns(workspace)]:
        labels = {_NONE: none} | {name: name for name in names}
        _control(workspace, st.selectbox, relation.option, chosen or _NONE, **choices(labels))
    else:
        st.caption("For that, the file needs a second column.")


def _total(workspace: Workspace) -> None:
    widget = partial(st.number_input, value=None)
    limits = {"min_value": 1, "max_value": LARGEST_TOTAL}
    total = workspace.settings.total_tests
    _control(workspace, widget, "total_tests", total, placeholder="Not stated", **limits)


def study_questions(workspace: Workspace) -> None:
    if workspace.stream_kind == "p":
        _will_more_follow(workspace)
    if workspace.stream_kind != "knockoff":
        _are_tests_related(workspace)


def _will_more_follow(workspace: Workspace) -> None:
    finished = workspace.settings.chosen_path.finished
    _question(
        "Will more tests follow?",
        _NO if finished else _YES,
        lambda answer: workspace.change_settings(path="bh" if answer == _NO else None),
        options=(_YES, _NO),
        key="more-tests",
        help="If so, each test is judged as it comes, and the order matters. If not, the table is "
        "ranked as a whole.",
    )
    if finished:
        _total(workspace)


def _are_tests_related(workspace: Workspace) -> None:
    lead = workspace.shown_settings.lead
    answer = _OTHERWISE if lead.bears else _NO
    if workspace.relation is Relation.CLUSTER or workspace.unnamed is Relation.CLUSTER:
        answer = _IN_GROUPS

    def apply(chosen: str) -> None:
        methods = ["any-dependence"] if chosen == _OTHERWISE else None
        workspace.apply({"cluster_column": None, "lag_column": None, "methods": methods})
        workspace.unnamed = Relation.CLUSTER if chosen == _IN_GROUPS else None

    _question(
        "Are some tests related?",
        answer,
        apply,
        options=(_NO, _IN_GROUPS, _OTHERWISE)[: 3 if workspace.stream_kind == "p" else 2],
        key="related-tests",
        help="Tests are related if they share data or a control, or measure nearly the same "
        "thing. In groups: a column names each test's experiment, gene or batch.",
    )
    if answer == _IN_GROUPS:
        _column(workspace, Relation.CLUSTER)
        if workspace.relation is not Relation.CLUSTER:
            st.caption(":orange[Until you choose, the claim is for independent tests.]")
    elif answer == _OTHERWISE:
        bind_widget(
            st.radio,
            "Allow for",
            lead.name,
            lambda name: workspace.change_settings(methods=[name]),
            key="related-how",
            help="Positive: they move together, as against a shared control.",
            **choices({method.name: method.label for method in members(DEPENDENT)}),
        )


def timing_panel(workspace: Workspace) -> None:
    """For a study that goes on: its length and order, and when its results are known."""
    settings, relation = workspace.settings, workspace.relation
    if not settings.chosen_path.finished:
        _total(workspace)
    if settings.grid:
        _control(workspace, st.selectbox, "grid", settings.grid, **choices(_GRID_LABELS))
    if settings.chosen_path.finished or workspace.stream_kind == "knockoff":
        return
    _control(workspace, st.checkbox, "order_fixed", settings.order_fixed)
    if workspace.stream_kind != "p" or relation is Relation.CLUSTER:
        return
    labels = dict(_TIMINGS)
    if workspace.shown_settings.lead.bears:
        labels[Relation.LAG] = "After a lag, as tests overlap"
    timing = relation or workspace.unnamed

    def apply(chosen: str) -> None:
        if relation:
            workspace.apply({relation.option: None})
        workspace.unnamed = Relation(chosen) if chosen else None

    bind_widget(
        st.selectbox,
        "A result is known",
        timing if timing in labels else _NONE,
        apply,
        key="timing",
        help="A threshold can use only the results that were known when its test started.",
        **choices(labels),
    )
    if timing in labels and timing:
        _column(workspace, timing)
